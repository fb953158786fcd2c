"""What leaves the explorer: links, run files, scripts and animations."""
