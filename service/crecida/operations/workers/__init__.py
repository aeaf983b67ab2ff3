"""Who runs a cycle's tasks."""
