"""One method's runs on one problem: its repeats, in each order of the rows and columns."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from statistics import median, median_low

from densebench.bench.record import Outcome, Record
from densebench.status import SOLVED, Status


@dataclass(frozen=True)
class Measure:
    of: Callable[[Outcome], float]
    timed: bool = True  # otherwise it is a count, and the same in every repeat of an order


SOLVE_TIME = Measure(lambda outcome: outcome.solve_seconds)
TOTAL_TIME = Measure(lambda outcome: outcome.total_seconds)
ITERATIONS = Measure(lambda outcome: outcome.iterations, timed=False)


@dataclass(frozen=True)
class Repeats:
    records: tuple[Record, ...]

    @property
    def outcomes(self) -> list[Outcome]:
        return [record.outcome for record in self.records]

    @cached_property
    def orders(self) -> dict[int, list[Outcome]]:
        orders = defaultdict(list)
        for record in self.records:
            orders[record.run.shuffle].append(record.outcome)
        return dict(orders)

    @cached_property
    def solved_orders(self) -> dict[int, list[Outcome]]:
        """An order is solved only if every repeat solved it."""
        return {
            order: outcomes
            for order, outcomes in self.orders.items()
            if all(outcome.status in SOLVED for outcome in outcomes)
        }

    @property
    def solved(self) -> bool:
        """In over half of the orders, so that the median run is a solved one."""
        return 2 * len(self.solved_orders) > len(self.orders)

    @property
    def status(self) -> Status:
        statuses = [o.status for o in self.outcomes if (o.status in SOLVED) == self.solved]
        return Counter(statuses).most_common(1)[0][0]

    @property
    def optimal(self) -> bool:
        return self.status is Status.OPTIMAL

    @property
    def objectives(self) -> list[float]:
        optimal = [o for o in self.outcomes if o.status is Status.OPTIMAL]
        return [outcome.objective for outcome in optimal if outcome.objective is not None]

    @property
    def shared(self) -> bool:
        return any(record.shared for record in self.records)

    @property
    def predicted(self) -> float | None:
        """The least seconds that it would take, if it was not started."""
        return self.outcomes[0].predicted_seconds

    @property
    def share(self) -> str:
        return f"{len(self.solved_orders)} of {len(self.orders)}"

    def sample(self, measure: Measure) -> dict[int, list[float]]:
        """The independent values in each solved order."""
        return {
            order: [measure.of(outcome) for outcome in outcomes[: None if measure.timed else 1]]
            for order, outcomes in self.solved_orders.items()
        }

    def span(self, measure: Measure) -> tuple[float, float]:
        values = [value for some in self.sample(measure).values() for value in some]
        return min(values), max(values)

    def median(self, measure: Measure) -> float:
        """Over the orders, of each one's median. An order that failed counts as the worst."""
        middle = median if measure.timed else median_low
        return middle(
            math.inf
            if self.solved and order not in self.solved_orders
            else middle(map(measure.of, outcomes))
            for order, outcomes in self.orders.items()
        )

    @property
    def iterations(self) -> int:
        return int(self.median(ITERATIONS))

    def seconds(self, presolve: bool = False) -> float:
        return self.median(TOTAL_TIME if presolve else SOLVE_TIME)
