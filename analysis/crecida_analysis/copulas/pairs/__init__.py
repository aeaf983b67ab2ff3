"""Two variables."""
