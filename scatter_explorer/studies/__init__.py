"""Sensitivity studies: settings swept over noise seeds, on Dask."""
