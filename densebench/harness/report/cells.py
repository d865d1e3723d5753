"""A cell of a table: one method's runs on one problem, over its repeats and its orders."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from densebench.harness.runs.record import Record
from densebench.solver.check.optimum import TOLERANCE
from densebench.solver.status import SOLVED, Status

# The measures, which are columns of the runs. A count is the same in every repeat of an order.
SOLVE_TIME, TOTAL_TIME, ITERATIONS = "solve_seconds", "total_seconds", "iterations"
KEYS = ("problem", "method")


@dataclass(frozen=True, eq=False)
class Cell:
    status: Status
    word: str  # the status, or for plain runs that fail, the own word of the first to do so
    solved: bool  # in over half of the orders, so that the median run is a solved one
    orders: int
    solved_orders: int  # an order is solved only if every repeat solved it
    solve_seconds: float  # these three are medians
    total_seconds: float
    iterations: int
    error: float  # the largest of the plain runs that count as solved
    shared: bool
    runs: pd.DataFrame

    @property
    def optimal(self) -> bool:
        return self.status is Status.OPTIMAL

    @property
    def rough(self) -> bool:
        """Whether a run that counts as solved has not passed the check."""
        return self.error > TOLERANCE

    @property
    def share(self) -> str:
        return f"{self.solved_orders} of {self.orders}"

    @cached_property
    def records(self) -> list[Record]:
        return self.runs["record"].tolist()

    @property
    def predicted(self) -> float | None:
        """The least seconds that it would take, if it was not started."""
        return self.records[0].outcome.predicted_seconds

    @property
    def split_nothing(self) -> bool:
        return any(record.split_nothing for record in self.records)

    @property
    def objectives(self) -> list[float]:
        optimal = [r.outcome for r in self.records if r.outcome.status is Status.OPTIMAL]
        return [outcome.objective for outcome in optimal if outcome.objective is not None]

    def median(self, measure: str) -> float:
        return getattr(self, measure)

    def sample(self, measure: str) -> dict[int, list[float]]:
        """The independent values in each solved order."""
        values = defaultdict(list)
        columns = (self.runs[name].tolist() for name in ("order_solved", "shuffle", measure))
        for solved, order, value in zip(*columns, strict=True):
            if solved and not (measure == ITERATIONS and order in values):
                values[order].append(value)
        return dict(values)

    def span(self, measure: str) -> tuple[float, float]:
        values = [value for some in self.sample(measure).values() for value in some]
        return min(values), max(values)


def cells_of(runs: pd.DataFrame, keys: Sequence[str] = KEYS) -> dict[tuple[str, ...], Cell]:
    """By the values of these columns, in the order of the runs."""
    if runs.empty:
        return {}
    runs = runs.assign(solved=runs["status"].isin(SOLVED))
    by_order = runs.groupby([*keys, "shuffle"], sort=False)
    runs = runs.assign(order_solved=by_order["solved"].transform("all"))
    orders = by_order[[SOLVE_TIME, TOTAL_TIME]].median()
    orders[ITERATIONS] = by_order[ITERATIONS].quantile(interpolation="lower").astype(float)
    order_solved = by_order["solved"].all()

    # Where most orders are solved, one that failed counts as the worst.
    orders[~order_solved & (order_solved.groupby(list(keys)).transform("mean") > 0.5)] = np.inf
    by_cell = orders.groupby(list(keys), sort=False)
    cells = by_cell[[SOLVE_TIME, TOTAL_TIME]].median()
    cells[ITERATIONS] = by_cell[ITERATIONS].quantile(interpolation="lower").astype(int)
    cells["orders"] = by_cell.size()
    cells["solved_orders"] = order_solved.groupby(list(keys)).sum()
    cells["solved"] = 2 * cells["solved_orders"] > cells["orders"]
    of_cell = runs.groupby(list(keys), sort=False)
    cells[["error", "shared"]] = of_cell[["error", "shared"]].max()

    # The status is the commonest among the runs that ended as the cell does: solved or not.
    typical = runs[runs["solved"] == runs.join(cells["solved"].rename("cell"), list(keys))["cell"]]
    counts = typical.groupby([*keys, "status"], sort=False).size()
    statuses = counts.groupby(list(keys)).idxmax().map(lambda key: key[-1])
    first = typical.groupby(list(keys))[["word", "iteration"]].first().reindex(cells.index)
    cells["word"] = first["word"].where(
        (first["iteration"] == "plain") & ~cells["solved"], statuses
    )
    figures = cells.to_dict("index")
    return {key: Cell(Status(statuses[key]), **figures[key], runs=own) for key, own in of_cell}


def held_to(runs: pd.DataFrame, limit: float) -> pd.DataFrame:
    """As they would be if a plain run were solved only up to this error."""
    misses, wrong = runs["error"] > limit, Status.WRONG.value
    return runs.assign(
        status=runs["status"].mask(misses, wrong),
        word=runs["word"].mask(misses, wrong),
        error=runs["error"].mask(misses, 0.0),
    )
