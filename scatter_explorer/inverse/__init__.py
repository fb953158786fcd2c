"""The inverse problem: from measurements to an outline."""
