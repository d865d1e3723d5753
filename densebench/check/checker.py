"""The check on the user's LP. Where lines of A are nearly dependent, it is made a second time."""

from functools import cached_property

import numpy as np

from densebench.check.explanation import large_misses, named
from densebench.check.optimum import Check, errors, varying_costs, without_wrong_signs
from densebench.check.recombination import Recombined, recombined
from densebench.check.units import Scales
from densebench.model.lp import LP, Vector
from densebench.model.precision import LAST_BITS
from densebench.model.sparse import sums_and_terms


class Checker:
    """Prepared for many points of one LP. x and y are in that LP's own sense."""

    def __init__(self, lp: LP) -> None:
        self.sign = -1.0 if lp.maximize else 1.0
        self.scales = Scales(
            lp.altered(c=varying_costs(lp.minimised()), offset=0.0, maximize=False)
        )

    @cached_property
    def recombined(self) -> Recombined:
        """Most often the LP itself. A dependence within the data's rounding is left alone."""
        return recombined(self.scales)

    @cached_property
    def exactly_recombined(self) -> Recombined:
        """With the last digits of the data taken at their word."""
        return recombined(self.scales, exactly=True) if self.recombined.rounded else self.recombined

    def as_given(self, x: Vector, y: Vector) -> Check:
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            return Check(np.inf, np.inf, np.inf)
        return errors(self.scales, x, self.sign * y)

    def check(self, x: Vector, y: Vector) -> Check:
        """The recombined LP can only add to the errors on the given one."""
        check, new = self.as_given(x, y), self.recombined
        if not new.changed:
            return check
        y = without_wrong_signs(self.scales.lp, self.sign * y)
        _, rows, _, columns = sums_and_terms(self.scales.lp.A, x, y)
        rounding = new.carried(LAST_BITS * rows, LAST_BITS * columns)
        return check | errors(new.scales, *new.forward(x, y), rounding)

    def ignores_rounding(self, x: Vector, y: Vector) -> bool:
        """Whether the point may be optimal only if a dependence within the rounding is exact."""
        if not self.recombined.rounded:
            return False
        new = self.exactly_recombined
        return not (new.changed and errors(new.scales, *new.forward(x, self.sign * y)).passed)

    def warnings(self, x: Vector, y: Vector) -> tuple[str, ...]:
        """What a point that has passed may hide."""
        return (*large_misses(self.scales.lp, x), *self._rounded_dependences(x, y))

    def _rounded_dependences(self, x: Vector, y: Vector) -> tuple[str, ...]:
        if not self.ignores_rounding(x, y):
            return ()
        lp, new = self.scales.lp, self.recombined
        return tuple(
            f"these {kind}s are dependent to within the rounding of their data: "
            f"{named(names, short, lines.members)}. That is taken as exact. If their last digits "
            "are meant, the optimum may differ"
            for kind, short, names, lines in (
                ("column", "x", lp.column_names, new.rounded_columns),
                ("row", "row", lp.row_names, new.rounded_rows),
            )
            if len(lines.members)
        )


def check_solution(lp: LP, x: Vector, y: Vector) -> Check:
    with np.errstate(all="ignore"):
        return Checker(lp).check(x, y)


def primal_error(lp: LP, x: Vector) -> float:
    with np.errstate(all="ignore"):
        return Checker(lp).as_given(x, np.zeros(lp.m)).primal
