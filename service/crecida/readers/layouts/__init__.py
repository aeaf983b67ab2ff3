"""Plain tables, long or wide, of annual maxima, series or stations."""
