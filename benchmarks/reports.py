"""Time, size and memory of the Huites dam report, and of a national network's summary.

python -m benchmarks.reports [--reports N]
"""

import argparse
import statistics
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import psutil

from crecida.reports.content import Rendered
from crecida.reports.output.pdf import to_pdf
from crecida.reports.render import render_index, render_report
from tests.service.reports import examples

WARM_UP_REPORTS = 5
# Eleven pages with no table or figure: what WeasyPrint alone costs on this machine.
PLAIN_PAGES = f"<p style='font-size: 9pt; break-after: page'>{'flood routing ' * 450}</p>" * 11


def timed(render: Callable[[], Rendered]) -> tuple[float, Rendered]:
    start = time.process_time()
    rendered = render()
    return time.process_time() - start, rendered


def resident_mb() -> float:
    return psutil.Process().memory_info().rss / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reports", type=int, default=50)
    count = max(parser.parse_args().reports, 2 * WARM_UP_REPORTS)

    content = examples.failing_dam()
    seconds, memory_mb = [], []
    for number in range(count):
        # No two are alike, so a cache that never forgets would show.
        each = replace(content, title=f"Presa {number}", issue=examples.issue(f"dam-{number}"))
        style = (examples.ENGLISH, examples.SPANISH)[number % 2]
        elapsed, rendered = timed(partial(render_report, each, style))
        seconds.append(elapsed)
        memory_mb.append(resident_mb())
    if rendered.suffix != ".pdf":
        raise SystemExit(str(rendered.notices[0].message))
    plain_s, _ = timed(partial(to_pdf, PLAIN_PAGES))
    settled_mb = statistics.median(memory_mb[WARM_UP_REPORTS : 2 * WARM_UP_REPORTS])
    final_mb = statistics.median(memory_mb[-WARM_UP_REPORTS:])
    print(
        f"Dam report, median of {count}: {statistics.median(seconds):.2f} s of CPU (target 2.5 s)"
    )
    print(f"  the first, with its imports: {seconds[0]:.2f} s")
    print(f"  WeasyPrint alone on eleven pages of plain text: {plain_s:.2f} s")
    print(f"  size: {len(rendered.data) / 1e6:.2f} MB (target 2 MB)")
    print(
        f"  memory: {settled_mb:.0f} MB once warm, {final_mb:.0f} MB at the end (target: no growth)"
    )

    network = examples.network(dam_count=200, finding_count=50_000)
    for name, render in (("PDF", render_report), ("index.html", render_index)):
        elapsed, rendered = timed(partial(render, network, examples.SPANISH))
        size_mb = len(rendered.data) / 1e6
        print(f"Summary of 200 dams and 50,000 findings, {name}: {elapsed:.2f} s, {size_mb:.2f} MB")


if __name__ == "__main__":
    main()
