"""Sensitivity studies: settings swept over noise seeds, on local processes or on Dask."""
