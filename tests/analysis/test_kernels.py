"""`kernel` replaces private parts of numba's cache. A numba that changes them fails here."""

import importlib
import sys

import crecida_analysis
from crecida_analysis import kernels

INNER = """from crecida_analysis.kernels import kernel
@kernel
def inner(x):
    return x + {step}
"""
OUTER = """from crecida_analysis.kernels import kernel
from crecida_analysis.probe_inner import inner
@kernel
def outer(x):
    return 2 * inner(x)
"""


def test_compiled_code_is_reused_until_a_file_that_it_reaches_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "_PACKAGE_FOLDER", tmp_path)
    monkeypatch.setattr(crecida_analysis, "__path__", [*crecida_analysis.__path__, str(tmp_path)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "probe_outer.py").write_text(OUTER)

    def start_afresh(step):
        """The answer, and whether it came from the disk."""
        (tmp_path / "probe_inner.py").write_text(INNER.format(step=step))
        for remembered in (kernels._stamp, kernels._text, kernels._imported_files):
            remembered.cache_clear()
        importlib.invalidate_caches()
        outer = importlib.import_module("crecida_analysis.probe_outer").outer
        answer = outer(1.0)
        for name in ("probe_outer", "probe_inner"):
            del sys.modules[f"crecida_analysis.{name}"]
            delattr(crecida_analysis, name)
        return answer, bool(outer.stats.cache_hits)

    assert [start_afresh(step) for step in (1, 1, 2)] == [(4, False), (4, True), (6, False)]
