"""A finished analysis set against its record. Nothing here changes a choice or a design value."""
