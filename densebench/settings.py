"""What a user can set about the solver. Every method runs under the same settings."""

import math
from dataclasses import dataclass, fields, replace

from densebench.errors import InputError, match_name, require_number

BACKENDS = ("auto", "cholmod", "cvxopt", "scipy")
LIFTS = ("paper", "all")
FORMS = ("auto", "primal", "dual")
PRESOLVES = ("full", "paper", "none")
DENSE_RULES = ("auto", "paper", "none")
MAX_SECONDS = 1e7
MAX_THREADS = 1024


@dataclass(frozen=True)
class Settings:
    """docs/solver.md explains each field."""

    dense: str = "auto"
    backend: str = "auto"
    tolerance: float = 1e-8
    max_iterations: int = 200
    correctors: int = 2
    regularization: float = 1.0
    refinement: int = 8
    lift: str = "paper"
    form: str | None = None  # None follows `dense`: see `resolved`
    presolve: str | None = None

    def __post_init__(self) -> None:
        require_number("tolerance", self.tolerance, 1e-14, 1e-6)
        require_number("max_iterations", self.max_iterations, 1, 100_000, whole=True)
        require_number("correctors", self.correctors, 0, 20, whole=True)
        require_number("regularization", self.regularization, 0, 1e6)
        require_number("refinement", self.refinement, 0, 1000, whole=True)
        # One spelling for each value, since stored runs are told apart by their settings.
        tidy = {
            "dense": dense_rule(self.dense),
            "backend": match_name("back end", str(self.backend), BACKENDS),
            "lift": match_name("lift rule", str(self.lift), LIFTS),
            "tolerance": float(self.tolerance),
            "max_iterations": int(self.max_iterations),
            "correctors": int(self.correctors),
            "regularization": float(self.regularization),
            "refinement": int(self.refinement),
            "form": None if self.form is None else match_name("form", str(self.form), FORMS),
            "presolve": None
            if self.presolve is None
            else match_name("presolve", str(self.presolve), PRESOLVES),
        }
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    def resolved(self) -> "Settings":
        """With `form` and `presolve` filled in: the fastest under `auto`, and else the paper's."""
        form, presolve = ("auto", "full") if self.dense == "auto" else ("primal", "paper")
        return replace(self, form=self.form or form, presolve=self.presolve or presolve)


SETTING_NAMES = tuple(field.name for field in fields(Settings))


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
