"""The forward problem: from an obstacle to the waves it scatters."""
