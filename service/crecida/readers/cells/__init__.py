"""Cells into numbers, dates, places and ids."""
