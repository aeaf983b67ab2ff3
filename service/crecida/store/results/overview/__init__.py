"""What the summary, the index and the status read of the whole network."""
