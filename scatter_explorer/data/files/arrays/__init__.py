"""Named arrays, in NumPy and MATLAB files."""
