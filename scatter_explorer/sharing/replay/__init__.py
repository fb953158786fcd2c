"""Replays: web pages in one file, which need no server and no network."""
