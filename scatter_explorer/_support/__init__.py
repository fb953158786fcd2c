"""What every layer needs: errors, limits, threads, compilation and safe writing."""
