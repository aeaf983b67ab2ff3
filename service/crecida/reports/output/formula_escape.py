"""Keeps users' text from running as a formula when a CSV file is opened in a spreadsheet."""

import re

NUMBER = re.compile(r"[-+]?[\d,]*\.?\d+(e[-+]?\d+)?|-")
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def escape_formula(cell: object) -> object:
    """Text that starts like a formula gains a leading apostrophe; a negative number does not."""
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return cell if cell[0] == "-" and NUMBER.fullmatch(cell) else f"'{cell}"
    return cell
