"""Closed curves, the band-limiting filter, the shape gallery and distances between shapes."""
