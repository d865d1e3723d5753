"""The names of an LP's rows and columns."""

from collections.abc import Sequence

import numpy as np


def line_name(names: Sequence[str], kind: str, index: int) -> str:
    """As in "row[3]" where the LP has no names."""
    return names[index] if names else f"{kind}[{index}]"


class PackedNames:
    """Reads like a tuple. As separate strings, the names can take more memory than the matrix."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self._text, self._starts = "".join(names), np.cumsum([0, *map(len, names)])

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: int) -> str:
        return self._text[self._starts[index] : self._starts[index + 1]]
