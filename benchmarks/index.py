"""Time to write the index of a national network, and to open and use it in Chromium.

python -m benchmarks.index
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from crecida.reports.index.geojson import geojson_files
from crecida.reports.render import render_index
from tests.service.reports import examples
from tests.service.reports.index.networks import chromium, chromium_path, nation

DAMS, STATIONS, FINDINGS, REPEATS = 1200, 5000, 15_000, 5
# Milliseconds since the page was asked for, once a frame has been painted.
PAINTED = "new Promise(r => requestAnimationFrame(() => setTimeout(() => r(performance.now()))))"


def cpu_s(work: Callable[[], object]) -> float:
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return statistics.median(seconds)


def main() -> None:
    summary, index = nation(DAMS, STATIONS, FINDINGS)
    data = render_index(summary, examples.SPANISH, index).data
    print(f"Index of {DAMS:,} dams, {STATIONS:,} stations and {FINDINGS:,} findings")
    page_s = cpu_s(lambda: render_index(summary, examples.SPANISH, index))
    print(f"  page: {page_s:.2f} s of CPU (target 0.5 s), {len(data) / 1e6:.1f} MB")
    print(f"  GeoJSON: {cpu_s(lambda: geojson_files(summary, index)):.2f} s of CPU")
    if chromium_path() is None:
        print("  Chromium is not on the PATH, so the page was not opened.")
        return
    row = f"<tr>{'<td>1,234' * 8}"
    plain = f"<!DOCTYPE html><table>{row * (DAMS + STATIONS)}</table>".encode()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        file = Path(folder) / "index.html"
        for name, html in (("a bare table of as many rows", plain), ("the index", data)):
            file.write_bytes(html)
            opened_ms, busy_s = [], []
            for _ in range(REPEATS):
                page = browser.new_page()
                tools = page.context.new_cdp_session(page)
                tools.send("Performance.enable", {"timeDomain": "threadTicks"})
                page.goto(file.as_uri())
                opened_ms.append(page.evaluate(PAINTED))
                metrics = tools.send("Performance.getMetrics")["metrics"]
                busy_s += [each["value"] for each in metrics if each["name"] == "ThreadTime"]
                page.close()
            print(
                f"  Chromium opens {name} in {statistics.median(opened_ms) / 1000:.2f} s,"
                f" with {statistics.median(busy_s):.2f} s of its main thread's CPU"
            )
        page = browser.new_page()
        page.goto(file.as_uri())
        actions = {
            "sorts the stations": "document.querySelector('.of-stations th button').click()",
            "filters them": "const box = document.querySelector('.of-stations input');"
            " box.value = 'panuco'; box.oninput()",
            "zooms the map": "document.querySelector('.zoom button').click()",
        }
        for name, action in actions.items():
            page.evaluate(PAINTED)
            timed = f"const start = performance.now(); {action}; return await {PAINTED} - start"
            taken_ms = page.evaluate(f"async () => {{ {timed} }}")
            print(f"  and {name} in {taken_ms / 1000:.2f} s")


if __name__ == "__main__":
    main()
