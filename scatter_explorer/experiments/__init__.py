"""Settings, presets and runs."""
