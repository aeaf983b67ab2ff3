"""Made-up networks for the index, and a browser to open it in."""

import math
import shutil
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from crecida.reports.content import ReportLink
from crecida.reports.index.content import IndexContent, Place, Shape, StationLine
from crecida.store.reviews import ReviewState
from tests.service.reports import examples

BASINS = ("Río Fuerte", "Pánuco", "Balsas", "Lerma–Santiago", "Grijalva", None)
# Without these, Chromium calls its maker's servers as it starts.
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def chromium_path():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        yield browser
        browser.close()


def on_island(angle, share=1.0):
    """Longitude and latitude, at a share of the way from its middle to its coast."""
    reach = share * (1 + sum(math.sin(n * angle + n) / (1.6 * n) for n in (3, 7, 17, 41, 97)))
    return -102 + 10 * reach * math.cos(angle), 23 + 6 * reach * math.sin(angle)


def nation(dam_count, station_count, finding_count):
    """The summary and the index's own content. One dam in twenty has no place."""
    random = np.random.default_rng(2)

    def place():
        longitude, latitude = on_island(random.uniform(0, math.tau), random.uniform() ** 0.6)
        return Place(round(latitude, 4), round(longitude, 4))

    summary = examples.network(dam_count, finding_count)
    reviews = (
        ReviewState("awaiting"),
        ReviewState("approved", "Reviewer", examples.ISSUED_AT),
        ReviewState("changed", "Reviewer", examples.ISSUED_AT, level_change_m=0.4, material=True),
    )
    dams = tuple(
        replace(
            dam,
            review=reviews[n % 7 % 3],
            reservations=("band",) if dam.verdict == "within_name" and n % 5 == 0 else (),
        )
        for n, dam in enumerate(summary.dams)
    )
    stations = []
    for n in range(station_count):
        value, is_rain = float(random.lognormal(6, 1.5)), n % 3 == 0
        line = StationLine(
            f"{n:05}",
            f"Estación {n}",
            BASINS[n % len(BASINS)],
            place(),
            variables=("rain",) if is_rain else ("peak", "volume"),
            variable="rain" if is_rain else "peak",
            duration_min=1440 if is_rain else None,
            years=int(random.integers(8, 90)),
            last_year=int(random.integers(2012, 2026)),
        )
        if n % 9 != 4:
            line = replace(line, value=value, band_low=0.8 * value, band_high=1.5 * value)
            line = replace(line, extrapolated=line.years < 50)
        stations.append(line)
    reports = tuple(ReportLink(s.station, "station", f"{s.station}.pdf") for s in stations)
    places = {dam.dam_id: place() for n, dam in enumerate(dams) if n % 20 != 19}
    coast = [on_island(angle, 1.03) for angle in np.linspace(0, math.tau, 5000)]
    return (
        replace(summary, dams=dams, reports=reports, station_count=station_count),
        IndexContent(stations, places, [Shape(True, [coast])], examples.ISSUED_AT),
    )
