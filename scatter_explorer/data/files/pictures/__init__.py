"""Outlines in pictures and drawings."""
