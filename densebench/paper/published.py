"""The paper's published Tables 1–3, and what PCx itself takes on our copies of its LPs."""

import csv
from dataclasses import dataclass
from functools import cache

from densebench.files import data_folder
from densebench.methods import PAPER_METHODS

DIMENSIONS = ("m", "n", "dense_nonzeros", "ndense")


@dataclass(frozen=True)
class Published:
    """Times and iterations are as printed: a number, INFEASIBLE, UNKNOWN or "-"."""

    dimensions: dict[str, int]
    seconds: dict[str, str]
    iterations: dict[str, str]


@cache
def published() -> dict[str, Published]:
    """By problem, in the paper's order."""
    with (data_folder("problems") / "paper.csv").open(encoding="utf-8", newline="") as stream:
        return {
            row["name"]: Published(
                {name: int(row[name]) for name in DIMENSIONS},
                {method: row[f"seconds_{method}"] for method in PAPER_METHODS},
                {method: row[f"iterations_{method}"] for method in PAPER_METHODS},
            )
            for row in csv.DictReader(stream)
        }


@cache
def pcx_iterations() -> dict[str, str]:
    """Measured with PCx 1.1, on our presolved LPs and with our dense columns."""
    with (data_folder("problems") / "pcx.csv").open(encoding="utf-8", newline="") as stream:
        return {row["name"]: row["iterations"] for row in csv.DictReader(stream)}


def as_number(printed: str) -> float | None:
    return float(printed) if printed[0].isdigit() else None
