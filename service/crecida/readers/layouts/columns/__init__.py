"""What each column of a plain table holds."""
