"""A workspace and its database, as a test of the ingest handles them."""

import os
import time

import pandas as pd
from sqlalchemy import text

from crecida.pipeline.ingest import import_files, pull
from crecida.settings.workspace import Workspace
from crecida.store.observations.current import list_stations

PEAKS = {1990 + i: float(peak) for i, peak in enumerate([412, 655, 530, 298, 871, 467, 720, 389])}


def peaks_csv(peaks, station=None):
    heading, cell = ("station,", f"{station},") if station else ("", "")
    rows = "".join(f"{cell}{year},{peak}\n" for year, peak in peaks.items())
    return f"{heading}year,peak_m3s\n{rows}"


def daily_csv(first, last, changes=(), base=10):
    """`changes` maps a day to its flow, or to None for no row."""
    flows = dict.fromkeys(pd.date_range(first, last).strftime("%Y-%m-%d"), base) | dict(changes)
    rows = (f"{day},{flow}\n" for day, flow in flows.items() if flow is not None)
    return "date,flow_m3s\n" + "".join(rows)


class Agency:
    def __init__(self, engine, root):
        self.engine = engine
        self.workspace = Workspace(root)
        self.workspace.data.mkdir(parents=True)
        self.configure("")

    def configure(self, toml):
        self.workspace.settings_file.write_text(toml, encoding="utf-8")
        self.settings = self.workspace.load_settings()

    def write(self, name, content):
        """A file that finished copying a minute ago."""
        path = self.workspace.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content, encoding="utf-8")
        os.utime(path, (time.time() - 60,) * 2)
        return path

    def pull(self, *arguments, **options):
        return pull(self.engine, self.workspace, self.settings, *arguments, **options)

    def import_files(self, *paths):
        return import_files(self.engine, self.workspace, self.settings, paths)

    def rows(self, query, **values):
        with self.engine.connect() as connection:
            return [tuple(row) for row in connection.execute(text(query), values)]

    def maxima(self, station, variable="peak"):
        query = """SELECT year, value FROM crecida.annual_maxima
                   WHERE station = :station AND variable = :variable AND usable"""
        return dict(self.rows(query, station=station, variable=variable))

    def findings(self, code=None):
        """The messages of the open findings with this code, or of all errors."""
        query = """SELECT message FROM crecida.findings
                   WHERE code = :code OR (:code = '' AND severity = 'error') ORDER BY 1"""
        return [message for (message,) in self.rows(query, code=code or "")]

    def stations(self):
        with self.engine.connect() as connection:
            return {station.key: station for station in list_stations(connection)}

    def row_versions(self):
        """Changes whenever a row is written, but for the sources' times."""
        tables = ("source_file", "station_file", "observation", "series_block", "station")
        tables += ("annual_maximum", "daily_flow", "finding")
        return [self.rows(f"SELECT xmin::text, ctid::text FROM crecida_store.{t}") for t in tables]

    def contents(self):
        """All that pulls have stored, less the ids of rows and the times."""
        tables = ("source_file", "station_file", "observation", "series_block", "station")
        tables += ("annual_maximum", "daily_flow", "day_block", "finding")
        left_out = "{id,version,loaded_at,recorded_at,ended_at,raised_at,resolved_at}"
        row = f"(to_jsonb(t) - '{left_out}'::text[])::text"
        found = {t: self.rows(f"SELECT {row} FROM crecida_store.{t} t ORDER BY 1") for t in tables}
        return found | {
            "open": self.rows("SELECT code, message FROM crecida.findings ORDER BY 1, 2")
        }

    def forget_all(self):
        tables = ("source", "station", "annual_maximum", "daily_flow", "day_block", "finding")
        names = ", ".join(f"crecida_store.{table}" for table in (*tables, "document"))
        with self.engine.begin() as connection:
            connection.execute(text(f"TRUNCATE {names} CASCADE"))
