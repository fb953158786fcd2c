"""What a finished study says: which settings matter, and whether data or method limit it."""
