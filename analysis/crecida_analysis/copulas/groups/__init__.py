"""Three to five stations."""
