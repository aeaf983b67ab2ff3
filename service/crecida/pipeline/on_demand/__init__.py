"""Answers outside a cycle."""
