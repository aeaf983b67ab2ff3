"""A document as bytes."""
