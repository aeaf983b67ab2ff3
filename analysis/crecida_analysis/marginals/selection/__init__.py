"""Which fit wins."""
