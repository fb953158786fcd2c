"""What the explorer knows and computes, with no widget in it."""
