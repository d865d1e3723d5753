"""The warnings that the readers of MPS and of LP files share."""

import difflib

from densebench.common.errors import InputError

NAMES_SHOWN = 5
MOST_SEARCHED = 20_000  # names, for one that is near; nobody has typed a file with more


def some_of(texts: list[str], count: int = 0) -> str:
    shown = ", ".join(texts[:NAMES_SHOWN])
    return f"{shown}, ..." if max(count, len(texts)) > NAMES_SHOWN else shown


def relaxed(source: str, count: int, first: str, relax: bool) -> str:
    """The warning for a file with integer columns. Raises InputError unless `relax` allows them."""
    if not relax:
        raise InputError(
            f"{source} has {count} integer or binary column(s), such as {first!r}, and densebench "
            "solves only continuous LPs. To solve its relaxation, pass --relax, or relax=True"
        )
    return f"{count} integer column(s): the LP relaxation is solved"


def unused_columns(unused: list[str], used: list[str], where: str) -> str:
    """Some writers list an unused variable so, but a misspelt name looks the same."""
    known = {name.lower(): name for name in used} if len(used) <= MOST_SEARCHED else {}

    def described(name: str) -> str:
        near = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.7)
        return repr(name) + (f" (did you mean {known[near[0]]!r}?)" if near else "")

    listed = some_of([described(name) for name in unused[:NAMES_SHOWN]], len(unused))
    return f"{len(unused)} column(s) are only in {where}, and so in no row: {listed}"
