"""One method's runs on one problem: its repeats, in each order of the rows and columns."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median, median_low

from densebench.bench.record import Outcome, Record
from densebench.check.optimum import TOLERANCE, matches
from densebench.report.table import Unproved
from densebench.status import SOLVED, Status


@dataclass(frozen=True)
class Measure:
    of: Callable[[Outcome], float]
    timed: bool = True  # otherwise it is a count, and the same in every repeat of an order


SOLVE_TIME = Measure(lambda outcome: outcome.solve_seconds)
TOTAL_TIME = Measure(lambda outcome: outcome.total_seconds)
ITERATIONS = Measure(lambda outcome: outcome.iterations, timed=False)


def last_word(outcome: Outcome) -> str:
    """A run's one word in a report. As in the paper, a failure gets the iteration's own."""
    if outcome.status is Status.UNKNOWN and outcome.stop is Status.INFEASIBLE:
        return Unproved(Status.INFEASIBLE)
    return outcome.status


def misses(record: Record, limit: float) -> bool:
    """Whether a plain run counts as optimal, but the check or a known optimum finds more error."""
    outcome, problem = record.outcome, record.run.problem
    if not (record.run.plain and outcome.status is Status.OPTIMAL):
        return False
    if any((error or 0.0) > limit for error in outcome.check.values()):
        return True
    if not problem.binding or problem.optimum is None or outcome.objective is None:
        return False
    return not matches(outcome.objective, problem.optimum, limit)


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
    def word(self) -> str:
        """Plain runs that fail get the word of the first to do so, as they do in Table 3."""
        if self.solved or not self.records[0].run.plain:
            return self.status
        return next(last_word(outcome) for outcome in self.outcomes if outcome.status not in SOLVED)

    @property
    def rough(self) -> bool:
        """Whether a run that counts as solved has not passed the check."""
        return any(misses(record, TOLERANCE) for record in self.records)

    def held_to(self, limit: float) -> "Repeats":
        """As they would be if a plain run were solved only up to this error."""

        def judged(record: Record) -> Record:
            if not misses(record, limit):
                return record
            return replace(record, outcome=replace(record.outcome, status=Status.WRONG))

        return Repeats(tuple(map(judged, self.records)))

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
