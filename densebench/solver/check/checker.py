"""The check on the user's LP. Where lines of A are nearly dependent, it is made a second time."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from densebench.model.lp import LP, Vector
from densebench.solver.check.explanation import large_misses, named
from densebench.solver.check.inactive import BoundsOfLongLines, Inactive
from densebench.solver.check.optimum import (
    TOLERANCE,
    Check,
    errors,
    varying_costs,
    without_wrong_signs,
)
from densebench.solver.check.recombination import Recombined, recombined
from densebench.solver.check.units import Scales


class Checker:
    """Prepared for many points of one LP. x and y are in that LP's own sense."""

    def __init__(self, lp: LP) -> None:
        self.sign = -1.0 if lp.maximize else 1.0
        self.scales = Scales(
            lp.altered(c=varying_costs(lp.minimised()), offset=0.0, maximize=False)
        )
        self._recombined: dict[bytes, Recombined] = {}  # by the LP's inactive parts

    @cached_property
    def recombined(self) -> Recombined:
        """For a solver that has no point yet. Most often it is the given LP."""
        lp = self.scales.lp
        whole = self._without(Inactive.nothing(lp))
        if whole.changed:
            return whole
        origin = np.clip(0.0, lp.lower, lp.upper), np.zeros(lp.m)
        return self._without(self._bounds.inactive_at(self.scales.units(), *origin))

    def recombined_at(self, x: Vector, y: Vector) -> Recombined:
        """An LP on which this point is optimal if and only if it is on the given one."""
        lp, y = self.scales.lp, self.sign * y
        units = self.scales.units_at(x, y, lp.c - lp.A.T @ y)
        return self._without(self._bounds.inactive_at(units, x, y))

    @cached_property
    def _bounds(self) -> BoundsOfLongLines:
        return BoundsOfLongLines(self.scales.lp)

    def _without(self, inactive: Inactive) -> Recombined:
        if inactive.key not in self._recombined:
            active = inactive.removed_from(self.scales.lp)
            self._recombined[inactive.key] = recombined(self.scales, active)
        return self._recombined[inactive.key]

    def as_given(self, x: Vector, y: Vector) -> Check:
        if not (np.isfinite(x).all() and np.isfinite(y).all()):
            return Check(np.inf, np.inf, np.inf)
        return errors(self.scales, x, self.sign * y)

    def check(self, x: Vector, y: Vector) -> Check:
        """A point must pass on the given LP, and on the recombined one too."""
        return self.check_and_doubt(x, y)[0]

    def check_and_doubt(self, x: Vector, y: Vector) -> tuple[Check, float]:
        """The second is the worst error, but shows if the point passes only by carried rounding.

        A solver of the given LP cannot avoid that, but a point from the recombined one can.
        """
        check = self.as_given(x, y)
        if max(check.primal, check.dual) > TOLERANCE:
            return check, check.worst
        if not (new := self.recombined_at(x, y)).changed:
            return check, check.worst
        y = without_wrong_signs(self.scales.lp, self.sign * y)
        # Times a far bound, a reduced cost that is only rounding would look like a gap.
        check = replace(check, gap=errors(new.active_scales, x, y).gap)
        point = new.forward(x, y)
        check |= errors(new.scales, *point, new.rounding(x, y))
        strict = errors(new.scales, *point)
        return check, (check if strict.passed else check | strict).worst

    def warnings(self, x: Vector, y: Vector) -> tuple[str, ...]:
        """What a point that has passed may hide."""
        rounded = (
            f"these {kind} are dependent to within the rounding of their data: {names}. That is "
            "taken as exact. If their last digits are meant, the optimum may differ"
            for kind, names in self._named(self.recombined_at(x, y), "rounded")
        )
        return (*large_misses(self.scales.lp, x), *rounded)

    def near_dependences(self, new: Recombined) -> list[str]:
        """What may keep every point from passing."""
        return [
            f"These {kind} are so nearly dependent that double precision may not reach the "
            f"optimum: {names}. Centre them, as by taking the powers of year - 2000 in place of "
            "the year's, or leave out one that the others give"
            for kind, names in self._named(new, "severe")
        ]

    def _named(self, new: Recombined, which: str) -> Iterator[tuple[str, str]]:
        lp = self.scales.lp
        if len(lines := getattr(new.columns, which)):
            yield "columns", named(lp.column_names, "x", lines)
        if len(lines := getattr(new.rows, which)):
            yield "rows", named(lp.row_names, "row", lines)


def primal_error(lp: LP, x: Vector) -> float:
    with np.errstate(all="ignore"):
        return Checker(lp).as_given(x, np.zeros(lp.m)).primal
