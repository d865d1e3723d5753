"""One look for every plot, with one colour a method."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import LogLocator, NullLocator

from densebench.common.text import printable
from densebench.solver.methods import PAPER_METHODS

# Okabe and Ito's colours, then Paul Tol's: both sets are safe for colour-blind readers.
COLOURS = {
    "mod": "#0072B2",
    "orig": "#E69F00",
    "andersen": "#009E73",
    "full": "#D55E00",
    "product-form": "#CC79A7",
    "split": "#56B4E9",
    "augmented": "#000000",
    "auto": "#EE3377",
    "highs-simplex": "#882255",
    "highs-ipx": "#999933",
    "highs-hipo": "#332288",
    "highs-ipx-default": "#C4C47A",
    "highs-hipo-default": "#8C80C4",
    "clp-simplex": "#B5651D",
    "clp-barrier": "#2F4F4F",
    "clarabel": "#777777",
    "piqp": "#663300",
    "piqp-condensed": "#8C5F33",
    "piqp-dense": "#B38B66",
    "mod-literal": "#004C77",
    "orig-literal": "#B07A00",
    "andersen-literal": "#44AA99",
}
SPARE_COLOURS = ("#AA4499", "#117733", "#DDAA33", "#004488", "#CC6677", "#6699CC", "#555555")
MARKERS = "os^DvPp*<>hd"  # a cross marks a failure
DASHES = ("-", "--", "-.", ":")
GREYS = ("#222222", "#666666", "#999999", "#c4c4c4", "#e6e6e6")
LONGEST_NAME, ONE_LINE = 32, 22
NARROW_RANGE = 100  # a logarithmic axis within this ratio gets ticks between the powers of ten
BEYOND_EDGE = 1.02  # as a share of the axis
LINE = 0.19  # inches, in a legend
WIDTH = 4.2  # inches: text of 9 points is then 10 pixels high on a phone
_LOOK: Any = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "lines.markersize": 4,
    "lines.linewidth": 1.4,
    "savefig.dpi": 220,
}


@dataclass(frozen=True)
class Plot:
    name: str  # of its file
    caption: str
    png: bytes
    pdf: bytes


def pens(names: Iterable[str], **changes: Any) -> dict[str, dict[str, Any]]:
    """Marker and dash differ too, so that colour is never the only cue.

    A name's pen depends on the names before it, so every plot of a report must pass the same ones.
    """
    found: dict[str, dict[str, Any]] = {}
    spare_colours = cycle(SPARE_COLOURS)
    for name, label in short_names(names).items():
        usual = list(COLOURS).index(name) % len(MARKERS) if name in COLOURS else len(PAPER_METHODS)
        uses = Counter(pen["marker"] for pen in found.values())
        marker = min(MARKERS[usual:] + MARKERS[:usual], key=lambda marker: uses[marker])
        found[name] = {
            "color": COLOURS.get(name) or next(spare_colours),
            "marker": marker,
            "linestyle": DASHES[MARKERS.index(marker) % len(DASHES)],
            "label": label,
        }
    return {name: pen | changes for name, pen in found.items()}


def mark_failure(
    axes: Axes, colour: str, *, x: float | None = None, y: float | None = None
) -> None:
    """A cross beyond the top edge at x, or beyond the right edge at y."""
    edge = axes.get_yaxis_transform() if x is None else axes.get_xaxis_transform()
    place = (BEYOND_EDGE if value is None else value for value in (x, y))
    axes.plot(*place, "x", color=colour, markersize=6, transform=edge, clip_on=False)


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Distinct texts that matplotlib shows as they are. A long one keeps what tells it apart."""
    short: dict[str, str] = {}
    every = list(dict.fromkeys(names))
    for name in every:
        text = printable(name)
        if len(text) > LONGEST_NAME:
            others = [other for other in ("", *every) if other != name]
            alike = max(_common_start(name, other) for other in others)
            start = min(max(alike - 6, 0), len(text) - 20)
            more = "…" if start + 20 < len(text) else ""
            text = (
                f"{text[:20]}…{text[-11:]}"
                if alike < 18
                else f"{text[:10]}…{text[start : start + 20]}{more}"
            )
        text = re.sub(r"^_", " _", text.replace("$", r"\$"))  # a legend hides a leading underscore
        short[name] = f"{text} ({len(short) + 1})" if text in short.values() else text
    return short


def folded(text: str) -> str:
    """A short name in two lines if it is long, so that it leaves room for the plot."""
    middle = len(text) // 2
    middle += text[middle - 1 : middle] == "\\"  # which belongs to the $ after it
    return text if len(text) <= ONE_LINE else f"{text[:middle]}\n{text[middle:]}"


def label_rows(axes: Axes, names: list[str]) -> None:
    """Row i is at y = i, from the top down, with a line between rows."""
    axes.set_yticks(range(len(names)), [folded(text) for text in short_names(names).values()])
    axes.set_yticks([place - 0.5 for place in range(1, len(names))], minor=True)
    axes.tick_params(axis="y", which="both", length=0)
    axes.grid(False, axis="y")
    axes.grid(True, axis="y", which="minor", color=GREYS[3])
    axes.set_ylim(len(names) - 0.5, -0.5)


def log_scale(axes: Axes, side: str) -> None:
    """With labels such as 100 and 1e-08. Powers of ten and minor ticks are slow to draw."""
    axes.set(**{f"{side}scale": "log"})
    axis = axes.xaxis if side == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    if max(high / low, low / high) < NARROW_RANGE:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter("{x:g}")


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.rc_context(_LOOK), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(
    rows: int, columns: int, height: float, width: float = WIDTH, **shared: Any
) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(width, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **shared).flat)


def finish(figure: Figure, name: str, caption: str) -> Plot:
    """With one legend for the whole figure."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        for label, handle in zip(labels, handles, strict=True):
            entries.setdefault(label, handle)
    if entries:
        columns = min(len(entries), max(1, 62 // (8 + max(map(len, entries)))))
        figure.set_figheight(figure.get_figheight() + LINE * ((len(entries) - 1) // columns))
        figure.legend(entries.values(), list(entries), loc="outside lower center", ncols=columns)
    png, pdf = io.BytesIO(), io.BytesIO()
    # Once, where `savefig` would draw twice for each file.
    ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)
    figure.savefig(png, format="png", metadata={"Software": None})
    with matplotlib.rc_context({"pdf.fonttype": 42}):  # publishers refuse Type 3 fonts
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return Plot(name, caption, png.getvalue(), pdf.getvalue())


def _common_start(a: str, b: str) -> int:
    """How many characters they share before they first differ."""
    pairs = enumerate(zip(a, b, strict=False))
    return next((i for i, (x, y) in pairs if x != y), min(len(a), len(b)))
