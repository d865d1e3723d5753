"""The limits that a container or a batch system sets through Linux's control groups."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

MEMBERSHIP, ROOT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def memory_limit() -> float:
    """In bytes."""
    names = ("memory.max", "memory.limit_in_bytes")
    limits = [n for folder in _groups("memory") for name in names for n in _numbers(folder / name)]
    return min(limits, default=math.inf)


def cpu_quota() -> float:
    """In cores."""
    quotas = [math.inf]
    for folder in _groups("cpu"):
        names = ("cpu.max", "cpu.cfs_quota_us", "cpu.cfs_period_us")
        values = [number for name in names for number in _numbers(folder / name)]
        if len(values) == 2 and min(values) > 0:
            quotas.append(values[0] / values[1])
    return min(quotas)


def _groups(controller: str) -> Iterator[Path]:
    """This process's group and all those above it, in version 2 and in version 1."""
    lines: list[str] = []
    with suppress(OSError):
        lines = MEMBERSHIP.read_text().splitlines()
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            path = Path(group.lstrip("/"))
            for level in (path, *path.parents):
                yield ROOT / (controller if controllers else "") / level


def _numbers(file: Path) -> list[float]:
    """None at all where there is no such file, or it says "max"."""
    try:
        return [float(word) for word in file.read_text().split()]
    except (OSError, ValueError):
        return []
