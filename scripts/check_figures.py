"""Fails unless the captions in these English PDFs have their drawings: check_figures.py PDF..."""

import re
import sys

from pypdf import PageObject, PdfReader

_FEWEST_STROKES = 4  # of any figure. Text and tables' rules are filled, and have none.


def captions_and_strokes(page: PageObject) -> tuple[int, int]:
    contents = page.get_contents()
    operators = [] if contents is None else [operator for _, operator in contents.operations]
    return len(re.findall(r"(?m)^Figure \d+\.", page.extract_text())), operators.count(b"S")


def main() -> None:
    figures = 0
    for path in sys.argv[1:]:
        for number, page in enumerate(PdfReader(path).pages, 1):
            captions, strokes = captions_and_strokes(page)
            if strokes < captions * _FEWEST_STROKES:
                sys.exit(f"{path}, page {number}: a figure is missing.")
            figures += captions
    if not figures:
        sys.exit("No PDF with a figure was written.")
    print(f"All {figures} figures are drawn.")


if __name__ == "__main__":
    main()
