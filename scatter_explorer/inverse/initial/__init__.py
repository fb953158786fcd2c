"""Images of the data, and the starts taken from them."""
