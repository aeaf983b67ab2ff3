"""One module a format, each with `recognises(document)` and `read(document, builder)`."""
