"""The paper's published Tables 1–3, and what PCx itself takes on our copies of its LPs."""

from dataclasses import dataclass
from functools import cache

from densebench.common.files import shipped_table
from densebench.solver.methods import PAPER_METHODS

DIMENSIONS = ("m", "n", "dense_nonzeros", "ndense")


@dataclass(frozen=True)
class Published:
    """Times and iterations are as printed: a number, INFEASIBLE, UNKNOWN or "-"."""

    dimensions: dict[str, int]
    seconds: dict[str, str]
    iterations: dict[str, str]

    def row(self, table: str) -> list[str]:
        """In the table of this name."""
        if table == "table1":
            return [str(size) for size in self.dimensions.values()]
        return list((self.seconds if table == "table2" else self.iterations).values())


@cache
def published() -> dict[str, Published]:
    """By problem, in the paper's order."""
    return {
        row["name"]: Published(
            {name: int(row[name]) for name in DIMENSIONS},
            {method: row[f"seconds_{method}"] for method in PAPER_METHODS},
            {method: row[f"iterations_{method}"] for method in PAPER_METHODS},
        )
        for row in shipped_table("paper.csv")
    }


@cache
def pcx_iterations() -> dict[str, str]:
    """Measured with PCx 1.1, on our presolved LPs and with our dense columns."""
    return {row["name"]: row["iterations"] for row in shipped_table("pcx.csv")}


def as_number(printed: str) -> float | None:
    return float(printed) if printed[0].isdigit() else None
