"""The warnings that the readers of MPS and of LP files share."""

import difflib

NAMES_SHOWN = 5
MOST_SEARCHED = 20_000  # names, for one that is near; nobody has typed a file with more


def some_of(texts: list[str], count: int = 0) -> str:
    return ", ".join(texts[:NAMES_SHOWN]) + ", ..." * (max(count, len(texts)) > NAMES_SHOWN)


def relaxed(count: int) -> str:
    return f"{count} integer column(s): the LP relaxation is solved"


def unused_columns(unused: list[str], used: list[str], where: str) -> str:
    """Some writers list an unused variable so, but a misspelt name looks the same."""
    known = {name.lower(): name for name in used} if len(used) <= MOST_SEARCHED else {}

    def described(name: str) -> str:
        near = difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.7)
        return repr(name) + (f" (did you mean {known[near[0]]!r}?)" if near else "")

    listed = some_of([described(name) for name in unused[:NAMES_SHOWN]], len(unused))
    return f"{len(unused)} column(s) are only in {where}, and so in no row: {listed}"
