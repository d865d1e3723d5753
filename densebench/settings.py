"""What a user can set about the solver. Every method runs under the same settings."""

import math
from dataclasses import dataclass, fields, replace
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


class _Usual:
    """Marks a value that nobody chose, so that it changes with `iteration`."""


class _UsualInt(_Usual, int): ...


class _UsualFloat(_Usual, float): ...


class _UsualText(_Usual, str): ...


# The defaults that differ between the iterations. The plain one has a rule for its correctors.
_USUAL: dict[str, dict[str, Any]] = {
    "guarded": {
        "max_iterations": _UsualInt(200),
        "correctors": _UsualInt(2),
        "regularization": _UsualFloat(1.0),
        "refinement": _UsualInt(8),
        "phases": _UsualText("all"),
    },
    "plain": {
        "max_iterations": _UsualInt(100),
        "correctors": None,
        "regularization": _UsualFloat(0.0),
        "refinement": _UsualInt(0),
        "phases": _UsualText("main"),
    },
}


@dataclass(frozen=True)
class Settings:
    """docs/solver.md explains each field."""

    dense: str = "auto"
    backend: str = "auto"
    tolerance: float = 1e-8
    max_iterations: int = _USUAL["guarded"]["max_iterations"]
    correctors: int | None = _USUAL["guarded"]["correctors"]
    regularization: float = _USUAL["guarded"]["regularization"]
    refinement: int = _USUAL["guarded"]["refinement"]
    lift: str = "paper"
    form: str | None = None  # None follows `dense`: see `resolved`
    presolve: str | None = None
    crossover: str | None = None  # None is `off`, but see `for_one_solve`
    phases: str = _USUAL["guarded"]["phases"]
    iteration: str = "guarded"

    def __post_init__(self) -> None:
        iteration = match_name("iteration", str(self.iteration), ITERATIONS)
        usual = {
            name: value
            for name, value in _USUAL[iteration].items()
            if isinstance(getattr(self, name), _Usual | None)
        }
        vars(self).update(usual)
        require_number("tolerance", self.tolerance, 1e-14, 1e-6)
        require_number("max_iterations", self.max_iterations, 1, MAX_ITERATIONS, whole=True)
        if self.correctors is not None:
            require_number("correctors", self.correctors, 0, 20, whole=True)
        require_number("regularization", self.regularization, 0, 1e6)
        require_number("refinement", self.refinement, 0, 1000, whole=True)
        vars(self).update(self._tidy() | usual, iteration=iteration)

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
            "form": _chosen("form", self.form, FORMS),
            "presolve": _chosen("presolve", self.presolve, PRESOLVES),
            "crossover": _chosen("crossover", self.crossover, CROSSOVERS),
            "phases": match_name("phases", str(self.phases), PHASES),
        }

    def resolved(self) -> "Settings":
        """With the defaults filled in: the fastest under `dense` = `auto`, and else the paper's."""
        form, presolve = ("auto", "full") if self.dense == "auto" else ("primal", "paper")
        filled: dict[str, Any] = {
            "form": self.form or form,
            "presolve": self.presolve or presolve,
            "crossover": self.crossover or "off",
        }
        return replace(self, **self._tidy() | filled)

    def guarded(self) -> "Settings":
        """For the later attempts, which always run the guarded iteration with its safeguards."""
        if self.iteration == "guarded":
            return self
        usual: dict[str, Any] = _USUAL["guarded"] | {"max_iterations": self.max_iterations}
        return replace(self, iteration="guarded", **usual)

    def for_one_solve(self, built_in: bool) -> "Settings":
        """Someone who only wants an answer gets HiGHS's help if it is needed. An experiment with a
        rule for the dense columns, the main phase alone, the plain iteration or a strategy of
        one's own does not."""
        usual = (self.dense, self.phases, self.iteration) == ("auto", "all", "guarded")
        wanted = usual and built_in and self.crossover is None
        return replace(self, crossover="auto") if wanted else self


SETTING_NAMES = tuple(field.name for field in fields(Settings))


def _chosen(what: str, given: object, names: tuple[str, ...]) -> str | None:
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
