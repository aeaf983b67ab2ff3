"""Which fit wins, and whether it fits."""
