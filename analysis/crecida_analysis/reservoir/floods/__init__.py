"""Models of the river's floods."""
