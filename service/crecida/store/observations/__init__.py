"""What the sources said."""
