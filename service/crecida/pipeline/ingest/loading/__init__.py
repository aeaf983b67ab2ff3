"""From what a source delivers to the stored revisions of its files."""
