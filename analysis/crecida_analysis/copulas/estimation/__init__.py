"""One family fitted by one method."""
