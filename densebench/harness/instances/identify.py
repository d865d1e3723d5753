"""Whether an LP that came with no sure checksum is the problem that was asked for."""

import math
import re

from densebench.common.errors import InputError
from densebench.harness.instances.catalogue import Entry, catalogue
from densebench.model.lp import LP

# The rows and columns of any two tables in the catalogue differ by more than twice this.
SAME_TABLE = 0.02


def shape_warnings(entry: Entry, lp: LP) -> list[str]:
    if entry.shape in (None, (lp.m, lp.n)):
        return []
    if entry.is_table:
        other, remedy = "the rebuilt LP's", ". To use that one, pass --source rebuilt"
    else:
        other, remedy = "the catalogue's", ". Check that it is the problem you want"
    return [f"its shape is {_shape(lp.m, lp.n)}, but {other} is {_shape(*entry.shape)}{remedy}"]


def require_this_table(entry: Entry, lp: LP) -> None:
    """UPC's LP may differ from the one that we rebuild, so only another table is refused."""
    if not (lp.m and lp.n and lp.c.any()):
        raise InputError("it has no rows, no columns or no objective")
    others = [one for one in catalogue().values() if one.is_table and one.name != entry.name]
    name = re.sub(r"^linf_|\.mps$", "", lp.name.lower())
    # Several tables share one shape, and only their names tell them apart.
    named = [other for other in others if name in other.short_names]
    own_distance = _distance(entry, lp)
    alike = [other for other in others if _distance(other, lp) < min(own_distance, SAME_TABLE)]
    if named:
        raise InputError(f"it calls itself {lp.name}, so it is {named[0].name}")
    if alike and entry.shape:
        raise InputError(f"it has the shape of {alike[0].name}, {_shape(lp.m, lp.n)}")


def judge_by_shape(entry: Entry, lp: LP) -> str:
    """For a copy whose checksum is not the one that a third party lists. Gives the warning."""
    mismatch = "its size or SHA-256 is not the one listed for it"
    if entry.shape != (lp.m, lp.n):
        raise InputError(f"{mismatch}, and nor is its shape, {_shape(lp.m, lp.n)}")
    return (
        f"{mismatch}. It has the right shape, and is used. For an LP with a verified checksum, "
        "pass --source rebuilt"
    )


def _distance(entry: Entry, lp: LP) -> float:
    if entry.shape is None:
        return math.inf
    rows, columns = entry.shape
    return max(abs(lp.m / rows - 1), abs(lp.n / columns - 1))


def _shape(rows: int, columns: int) -> str:
    return f"{rows} × {columns}"
