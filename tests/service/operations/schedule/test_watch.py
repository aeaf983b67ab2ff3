"""When a changed file counts as settled. The clock is the test's."""

from types import SimpleNamespace

import pytest

from crecida.operations.schedule import watch
from crecida.settings.model import Settings
from crecida.settings.workspace import Workspace


@pytest.mark.parametrize(
    ("clock_ahead_s", "settled_at_s"),
    [(0, 12.0), (600, 12.8), (-600, 12.8)],  # settle_s is 2
)
def test_a_file_settles_from_its_own_time_unless_its_disk_keeps_another(
    tmp_path, monkeypatch, clock_ahead_s, settled_at_s
):
    """It is saved at 10 s, and first seen at 10.8 s."""
    now = SimpleNamespace(s=0.0, offset_s=0.0)
    clock = SimpleNamespace(monotonic=lambda: now.s, time=lambda: now.s + now.offset_s)
    monkeypatch.setattr(watch, "time", clock)
    files, file = watch.FileWatch(Workspace(tmp_path)), tmp_path / "data" / "rio.csv"

    def look(at_s):
        now.s = at_s
        return files.settled_state(Settings())

    file.parent.mkdir()
    assert look(1) is None
    before = look(9.8)
    file.write_text("year,peak_m3s\n")
    now.offset_s = file.stat().st_ctime - 10 + clock_ahead_s
    assert look(10.8) is None
    assert look(settled_at_s - 0.1) is None
    assert files.pause_s(1.0) == pytest.approx(0.1, abs=1e-3)
    assert look(settled_at_s + 0.01) not in (None, before)
    assert files.pause_s(1.0) == 1.0
