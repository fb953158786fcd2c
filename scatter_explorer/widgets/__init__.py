"""The explorer: its controls, its views and the player that drives the step generator."""

from .toolkit.ipywidgets7 import backport

backport()
