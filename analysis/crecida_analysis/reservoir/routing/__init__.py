"""One flood through the pool."""
