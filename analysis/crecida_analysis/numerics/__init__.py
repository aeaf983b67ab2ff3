"""Mathematics that knows no hydrology."""
