"""Points with no gauge."""
