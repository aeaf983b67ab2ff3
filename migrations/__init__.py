"""Alembic migrations. A released one is never edited, and none imports the declared tables.

Migration 0002 is the model, and CONTRIBUTING.md gives the rules.
"""
