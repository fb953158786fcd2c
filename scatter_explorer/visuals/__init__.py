"""Colours, words, figures and animations: what every front end shares."""
