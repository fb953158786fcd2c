"""The small widgets and the look from which views and panels are built."""
