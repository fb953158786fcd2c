"""Measurements: their type, their simulation and their files."""
