"""What `crecida read` prints is itself a table that it reads."""

import subprocess
import sys
from datetime import date, timedelta

from tests.service.readers.formats import agency_fixtures
from tests.service.readers.reading_helpers import zipped

FLOODS = """station,year,date,peak_cfs,peak_min_cfs,peak_max_cfs,flags
Río Uno,1864,,,41000,60000,historic
Río Uno,1990,1990-03,6100,,,estimated;regulated
Río Uno,1991,1991-07-04,<500,,,
"""


def printed(path):
    command = [sys.executable, "-c", "from crecida.cli import main; main()", "read", path]
    return subprocess.run(command, capture_output=True, check=True).stdout


def test_reading_the_output_gives_the_output(tmp_path):
    days = "".join(f"{date(2000, 1, 1) + timedelta(i)},{i % 97},{i % 13}\n" for i in range(400))
    members = {
        "floods.csv": FLOODS,
        "007.csv": "date,flow_m3s,rain_mm\n" + days,
        "listed.csv": "index,peak_m3s\n1,40\n2,30\n",
        "peaks.rdb": agency_fixtures.peak_rdb(("1904-11-00", 640, "7"), ("1936-03-19", 480, "8")),
    }
    (tmp_path / "all.zip").write_bytes(zipped(members))
    first = printed(tmp_path / "all.zip")
    (tmp_path / "again.csv").write_bytes(first)
    assert all(word in first for word in (b"interval", b"incomplete", b"undated", b"greater_than"))
    assert printed(tmp_path / "again.csv") == first
