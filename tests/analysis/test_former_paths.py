import dataclasses
import importlib
import pickle
import subprocess
import sys

import pytest

from crecida_analysis.former_paths import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_a_former_path_gives_todays_own_objects(old, new):
    today = vars(importlib.import_module(new))
    own = {name: x for name, x in today.items() if getattr(x, "__module__", None) == new}
    assert own
    former = importlib.import_module(old)
    for name, thing in own.items():
        assert getattr(former, name) is thing
        if dataclasses.is_dataclass(thing):
            assert pickle.loads(f"c{old}\n{name}\n.".encode()) is thing
    with pytest.raises(AttributeError):
        former.no_such_name  # noqa: B018


def test_a_former_path_can_be_the_first_import():
    script = """
from crecida.readers.records import Flag
from crecida_analysis.reservoir.routing import Pool
from crecida_analysis.marginals.awkward import *
import crecida_analysis.copulas.joint_model as former
print(Flag.__name__, Pool.__name__, check_values.__name__, former.JointModel.__name__)"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["Flag", "Pool", "check_values", "JointModel"], done.stderr
