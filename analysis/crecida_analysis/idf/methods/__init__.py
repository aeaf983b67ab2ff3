"""The ways to draw a gauge's curves."""
