"""What a user can set about the solver. Every method runs under the same settings."""

import math
from dataclasses import InitVar, dataclass, field, fields, replace
from itertools import takewhile
from typing import Any

from densebench.errors import InputError, match_name, require_number

BACKENDS = ("auto", "cholmod", "cvxopt", "scipy")
LIFTS = ("paper", "all")
FORMS = ("auto", "primal", "dual")
PRESOLVES = ("full", "paper", "none")
CROSSOVERS = ("off", "on", "auto")
PHASES = ("all", "main")
ITERATIONS = ("guarded", "plain")
DENSE_RULES = ("auto", "paper", "none")
LEAST_SECONDS, MAX_SECONDS = 1e-9, 1e7
MAX_ITERATIONS = 100_000
MAX_THREADS = 1024


# The defaults that differ between the iterations. The plain one has a rule for its correctors.
USUAL: dict[str, dict[str, Any]] = {
    "guarded": {
        "max_iterations": 200,
        "correctors": 2,
        "regularization": 1.0,
        "refinement": 8,
        "phases": "all",
    },
    "plain": {
        "max_iterations": 100,
        "correctors": None,
        "regularization": 0.0,
        "refinement": 0,
        "phases": "main",
    },
}


@dataclass(frozen=True)
class Settings:
    """docs/solver.md explains each field.

    `chosen` has the names of those in USUAL that a caller gave. The others follow `iteration`.
    """

    chosen: InitVar[frozenset[str]] = field(default=frozenset(), kw_only=True)
    dense: str = "auto"
    backend: str = "auto"
    tolerance: float = 1e-8
    max_iterations: int = USUAL["guarded"]["max_iterations"]
    correctors: int | None = USUAL["guarded"]["correctors"]
    regularization: float = USUAL["guarded"]["regularization"]
    refinement: int = USUAL["guarded"]["refinement"]
    lift: str = "paper"
    form: str | None = None  # None follows `dense`: see `resolved`
    presolve: str | None = None
    crossover: str | None = None  # None is `off`, but see `for_one_solve`
    phases: str = USUAL["guarded"]["phases"]
    iteration: str = "guarded"

    def __new__(cls, *in_order: Any, **by_name: Any) -> "Settings":
        """Records the choices, since `__init__` cannot tell a default from an equal value."""
        given = dict(zip(SETTING_NAMES, in_order, strict=False)) | by_name
        # dataclasses.replace passes its changes, then `chosen`, and then the fields that it copies.
        changed = takewhile(lambda name: name != "chosen", given)
        names = {*changed, *given.get("chosen", ())} & USUAL["guarded"].keys()
        settings = super().__new__(cls)
        vars(settings)["chosen"] = frozenset(name for name in names if given.get(name) is not None)
        return settings

    def __post_init__(self, _chosen: frozenset[str]) -> None:
        values = vars(self)  # which can be written, although the class is frozen
        values["iteration"] = match_name("iteration", str(self.iteration), ITERATIONS)
        for name, usual in USUAL[self.iteration].items():
            defaults = [None, *(of_iteration[name] for of_iteration in USUAL.values())]
            if name not in values["chosen"] and values[name] in defaults:
                values[name] = usual
        require_number("tolerance", self.tolerance, 1e-14, 1e-6)
        require_number("max_iterations", self.max_iterations, 1, MAX_ITERATIONS, whole=True)
        if self.correctors is not None:
            require_number("correctors", self.correctors, 0, 20, whole=True)
        require_number("regularization", self.regularization, 0, 1e6)
        require_number("refinement", self.refinement, 0, 1000, whole=True)
        values.update(self._tidy())

    def _tidy(self) -> dict[str, Any]:
        """One spelling for each value, since stored runs are told apart by their settings."""
        return {
            "dense": dense_rule(self.dense),
            "backend": match_name("back end", str(self.backend), BACKENDS),
            "lift": match_name("lift rule", str(self.lift), LIFTS),
            "tolerance": float(self.tolerance),
            "max_iterations": int(self.max_iterations),
            "correctors": None if self.correctors is None else int(self.correctors),
            "regularization": float(self.regularization),
            "refinement": int(self.refinement),
            "form": _name_or_none("form", self.form, FORMS),
            "presolve": _name_or_none("presolve", self.presolve, PRESOLVES),
            "crossover": _name_or_none("crossover", self.crossover, CROSSOVERS),
            "phases": match_name("phases", str(self.phases), PHASES),
        }

    def resolved(self) -> "Settings":
        """With the defaults filled in: the fastest under `dense` = `auto`, and else the paper's."""
        form, presolve = ("auto", "full") if self.dense == "auto" else ("primal", "paper")
        return replace(
            self,
            form=self.form or form,
            presolve=self.presolve or presolve,
            crossover=self.crossover or "off",
        )

    def guarded(self) -> "Settings":
        """For the later attempts, which always run the guarded iteration. Choices are kept."""
        if self.iteration == "guarded":
            return self
        return replace(self, iteration="guarded", max_iterations=self.max_iterations)

    def for_one_solve(self, built_in: bool) -> "Settings":
        """Someone who only wants an answer gets HiGHS's help if it is needed. An experiment with a
        rule for the dense columns, the main phase alone, the plain iteration or a strategy of
        one's own does not."""
        usual = (self.dense, self.phases, self.iteration) == ("auto", "all", "guarded")
        wanted = usual and built_in and self.crossover is None
        return replace(self, crossover="auto") if wanted else self


SETTING_NAMES = tuple(one.name for one in fields(Settings))


def _name_or_none(what: str, given: object, names: tuple[str, ...]) -> str | None:
    return None if given is None else match_name(what, str(given), names)


def dense_rule(given: object) -> str:
    """A rule's name, a share of the rows (0.05), or a number of nonzeros (500)."""
    try:
        value = float(str(given))
    except ValueError:
        return match_name("dense rule", str(given), DENSE_RULES)
    if not (math.isfinite(value) and (0 < value < 1 or (value >= 1 and value.is_integer()))):
        raise InputError(
            f"a dense rule is {', '.join(DENSE_RULES)}, a share of the rows between 0 and 1, "
            f"or a whole number of nonzeros, not {given!r}"
        )
    return repr(value) if value < 1 else str(int(value))
