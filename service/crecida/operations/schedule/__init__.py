"""When a cycle runs."""
