"""Choose between an LP and its dual, by the predicted cost of an iteration on each."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace

import numpy as np

from densebench.ipm.form import Form
from densebench.ipm.standard_form import StandardForm
from densebench.linalg.choice import choose_backend
from densebench.lp.model import LP
from densebench.lp.sparse import multiples, row_lengths
from densebench.planning.cost import Shape
from densebench.planning.dense_rules import MIN_LENGTH, Split, cheapest_split, shapes
from densebench.presolve import Presolved, independent
from densebench.presolve.driver import dual_of
from densebench.presolve.dual import signed
from densebench.settings import Settings

# The dual gives x as multipliers, and has a free column for each equation. Both cost accuracy, so
# its time counts as longer: by this share, and by this share again if all its columns are free.
DUAL_HANDICAP = 0.15, 2.0
# Fill follows a matrix's size, so the form with the higher floor is expected to end this many times
# above it, unless it has under this share of the other's rows.
OUTCLASSED, FEWER_ROWS = 8.0, 0.6
CHEAP_LOOK = 1.5  # it is analysed all the same if that takes no more iterations than this

Timer = Callable[[str], AbstractContextManager[object]]


@dataclass(frozen=True)
class Plan:
    name: str  # primal or dual
    reduced: Presolved
    form: Form | StandardForm
    split: Split
    rejected: Split | None = None  # of the other form, if that was analysed


def in_form(name: str, reduced: Presolved, settings: Settings) -> Presolved:
    """Dependent rows go only now, since those of one form do the other no harm."""
    reduced = dual_of(reduced, str(settings.presolve)) if name == "dual" else reduced
    return independent(reduced, choose_backend(settings.backend), str(settings.presolve))


def make_plan(
    name: str, reduced: Presolved, settings: Settings, timer: Timer = nullcontext
) -> Plan:
    with timer("presolve"):
        reduced = in_form(name, reduced, settings)
    form = StandardForm(reduced.lp) if settings.iteration == "plain" else Form(reduced.lp)
    options = shapes(form.m, np.diff(form.A.indptr), settings.dense)
    if len(options) == 1 and settings.form != "auto":  # with no choice, no strategy pays for one
        return Plan(name, reduced, form, Split(options[0], None))
    split = cheapest_split(form.A, settings.dense, choose_backend(settings.backend))
    return Plan(name, reduced, form, split)


def choose_plan(reduced: Presolved, settings: Settings, timer: Timer = nullcontext) -> Plan:
    """The form with the lower floor is analysed first, and the other only if it could win."""
    lp = reduced.lp
    if not np.isfinite(np.concatenate([lp.lower, lp.upper, lp.row_lower, lp.row_upper])).any():
        return make_plan("primal", reduced, settings, timer)  # the dual would have no column
    if settings.form != "auto":
        return make_plan(str(settings.form), reduced, settings, timer)
    floors = {name: floor_of(lp, name, settings.dense) for name in ("primal", "dual")}
    weight = {"primal": 1.0, "dual": dual_handicap(lp)}
    first, second = sorted(floors, key=lambda name: weight[name] * floors[name].seconds())
    plan, floor = make_plan(first, reduced, settings, timer), floors[second]
    to_beat = plan.split.seconds * weight[first] / weight[second]
    unlikely = floor.m > FEWER_ROWS * floors[first].m
    unlikely &= floor.analysis_seconds() > CHEAP_LOOK * (to_beat - floor.seconds())
    if not floor.could_beat(to_beat / (OUTCLASSED if unlikely else 1.0)):
        return plan
    other = make_plan(second, reduced, settings, timer)
    better, worse = (other, plan) if other.split.seconds < to_beat else (plan, other)
    return replace(better, rejected=worse.split)


def dual_handicap(lp: LP) -> float:
    """The factor on the dual's predicted time."""
    columns = lp.m + int(np.isfinite([lp.lower, lp.upper]).sum())
    free_share = np.count_nonzero(lp.row_lower == lp.row_upper) / max(columns, 1)
    return 1.0 + float(np.dot(DUAL_HANDICAP, [1.0, free_share]))


def floor_of(lp: LP, name: str, rule: str) -> Shape:
    """From the lengths of the lines alone, without building the form."""
    if name == "primal":
        m, lengths, ones = lp.m, np.diff(lp.A.indptr), np.count_nonzero(lp.row_lower < lp.row_upper)
    else:
        ranged = (
            np.isfinite(lp.row_lower) & np.isfinite(lp.row_upper) & (lp.row_lower < lp.row_upper)
        )
        # Presolve takes the columns with one entry, and the multiples, out of the dual's rows.
        kept = (np.diff(lp.A.indptr) > 1) | ~np.logical_or(*signed(lp))
        kept &= multiples(lp.A, MIN_LENGTH)[0] == np.arange(lp.n)
        m, lengths = int(kept.sum()), np.repeat(row_lengths(lp.A, kept), 1 + ranged)
        ones = np.count_nonzero(np.isfinite([lp.lower, lp.upper]) & kept)
    return min(shapes(m, np.append(lengths, np.ones(ones, dtype=int)), rule), key=Shape.seconds)
