"""How many processes this machine can keep busy."""

import math
import os
import sys
from pathlib import Path


def available_cores() -> int:
    """A container sees all of its host's cores, but may have a quota of only a few."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    try:
        quota_us, period_us = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
    except (OSError, ValueError):  # no control group, or a quota of "max"
        return cores
    return min(cores, math.ceil(quota_us / period_us))
