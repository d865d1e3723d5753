"""One look for every plot, with one colour a method."""

import io
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from densebench.text import printable

# Okabe and Ito's colours, then Paul Tol's: both sets are safe for colour-blind readers.
COLOURS = {
    "mod": "#0072B2", "orig": "#E69F00", "andersen": "#009E73", "full": "#D55E00",
    "product-form": "#CC79A7", "split": "#56B4E9", "augmented": "#000000",
    "highs-simplex": "#882255", "highs-ipx": "#999933", "highs-hipo": "#332288",
    "highs-ipx-default": "#C4C47A", "highs-hipo-default": "#8C80C4",
    "clarabel": "#777777",
}  # fmt: skip
SPARE_COLOURS = ("#AA4499", "#117733", "#DDCC77", "#44AA99", "#CC6677")
MARKERS = "os^DvP*X<>h"
DASHES = ("-", "--", "-.", ":")
GREYS = ("#222222", "#666666", "#999999", "#c4c4c4", "#e6e6e6")
WIDTH = 8.0  # inches
_LOOK: Any = {
    "font.size": 9, "axes.titlesize": 9.5, "axes.spines.top": False, "axes.spines.right": False,
    "axes.grid": True, "axes.axisbelow": True, "grid.color": "#e8e8e8", "legend.frameon": False,
    "lines.markersize": 4, "lines.linewidth": 1.4, "savefig.dpi": 130,
}  # fmt: skip


@dataclass(frozen=True)
class Plot:
    name: str  # of its file
    caption: str
    png: bytes


def pen(method: str) -> dict[str, Any]:
    """Marker and dash differ too, so that colour is never the only cue."""
    index = list(COLOURS).index(method) if method in COLOURS else zlib.crc32(method.encode())
    return {
        "color": COLOURS.get(method) or SPARE_COLOURS[index % len(SPARE_COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": DASHES[index % len(DASHES)],
        "label": plain(method),
    }


def plain(name: str) -> str:
    """A name that matplotlib will not read as mathematics."""
    name = printable(name)
    return (name if len(name) <= 32 else f"{name[:20]}…{name[-11:]}").replace("$", r"\$")


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_LOOK), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(rows: int, columns: int, height: float, **shared: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


def finish(figure: Figure, name: str, caption: str) -> Plot:
    """With one legend for the whole figure."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        columns = min(len(entries), max(1, 120 // (8 + max(map(len, entries)))))
        figure.legend(entries.values(), list(entries), loc="outside lower center", ncols=columns)
    out = io.BytesIO()
    figure.savefig(out, format="png", metadata={"Software": None})
    return Plot(name, caption, out.getvalue())
