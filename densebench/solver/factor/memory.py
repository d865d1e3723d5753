"""Refuse a factor that cannot fit, before the machine starts to swap."""

import psutil

from densebench.common import cgroups

SURELY_FITS = 2**24  # asking the system takes longer than a factorisation this small

_limit: float | None = None


def limit_memory(size: float | None) -> None:
    """Let this process plan for no more than `size` bytes."""
    global _limit
    _limit = size


def available_bytes() -> float:
    sizes = [float(psutil.virtual_memory().available), cgroups.memory_limit()]
    return min(sizes if _limit is None else [*sizes, _limit])


def require_memory(size: float, purpose: str) -> None:
    if size > SURELY_FITS and size > (available := available_bytes()):
        raise MemoryError(
            f"{purpose} is predicted to need {size / 2**30:.2f} GiB, "
            f"and {available / 2**30:.2f} GiB are available"
        )
