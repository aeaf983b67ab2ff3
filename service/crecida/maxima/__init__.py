"""From what the readers return to one annual maximum for each station, variable and year."""
