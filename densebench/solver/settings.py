"""What a user can set about the solver. Every method runs under the same settings."""

import math
from dataclasses import Field, dataclass, field, fields, replace
from typing import Any

from densebench.common.errors import InputError, match_name, require_number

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


def _name(default: str | None, names: tuple[str, ...], help: str) -> Any:
    """A setting with one of these names."""
    return field(default=default, metadata={"type": str, "names": names, "help": help})


def _number(default: float | None, kind: type, limits: tuple[float, float], help: str) -> Any:
    return field(default=default, metadata={"type": kind, "limits": limits, "help": help})


@dataclass(frozen=True)
class Settings:
    """docs/solver.md explains each field. The command line makes its options from them.

    None stands for a value that was not chosen. `resolved` and `filled` put the default there, and
    the types are those of a field that has its value.
    """

    dense: str = _name(
        "auto",
        DENSE_RULES,
        "Which columns are dense. A number takes those over that share of the rows, or over that "
        "count of nonzeros.",
    )
    backend: str = _name("auto", ("auto", "cholmod", "cvxopt", "scipy"), "What orders the rows.")
    tolerance: float = _number(1e-8, float, (1e-14, 1e-6), "Stop at errors this small.")
    max_iterations: int = _number(None, int, (1, MAX_ITERATIONS), "For each phase.")
    correctors: int | None = _number(None, int, (0, 20), "Most Gondzio correctors a step.")
    regularization: float = _number(None, float, (0, 1e6), "Its strength; 0 turns it off.")
    refinement: int = _number(None, int, (0, 1000), "Most refinement steps in a solve.")
    lift: str = _name(
        "paper", ("paper", "all"), "F has d <= k columns, or one for every small pivot."
    )
    form: str | None = _name(
        None,
        ("auto", "primal", "dual"),
        "Which to solve; auto is the cheaper.  [default: auto with --dense auto, else primal]",
    )
    presolve: str | None = _name(
        None, ("full", "paper", "none"), "[default: full with --dense auto, else paper]"
    )
    crossover: str | None = _name(
        None,
        ("off", "on", "auto"),
        "End at a vertex, by HiGHS; auto does so for a missing or doubtful answer.  "
        "[default: auto in solve with --dense auto and a built-in method, else off]",
    )
    phases: str = _name(None, ("all", "main"), "main has no restart and seeks no certificate.")
    iteration: str = _name(
        "guarded", ("guarded", "plain"), "plain is the paper's, with PCx's rules and no safeguard."
    )

    def __post_init__(self) -> None:
        for setting in fields(self):
            object.__setattr__(self, setting.name, _checked(setting, getattr(self, setting.name)))

    def resolved(self) -> "Settings":
        """All that makes a run, with the defaults filled in.

        They are the fastest under `dense` = `auto`, and else the paper's. Where the guarded
        iteration can take over from the plain one, each keeps its own default, so that stays None.
        """
        form, presolve = ("auto", "full") if self.dense == "auto" else ("primal", "paper")
        full = replace(
            self.filled(),
            form=self.form or form,
            presolve=self.presolve or presolve,
            crossover=self.crossover or "off",
        )
        if (full.iteration, full.phases) == ("plain", "all"):
            return replace(full, regularization=self.regularization, refinement=self.refinement)
        return full

    def filled(self) -> "Settings":
        """With its iteration's default for each value that was not chosen."""
        usual = USUAL[self.iteration]
        return replace(self, **{name: usual[name] for name in usual if getattr(self, name) is None})

    def guarded(self) -> "Settings":
        """For the later attempts, which always run the guarded iteration."""
        return replace(self, iteration="guarded").filled()

    def for_one_solve(self, built_in: bool) -> "Settings":
        """Someone who only wants an answer gets HiGHS's help if it is needed. An experiment with a
        rule for the dense columns, the main phase alone, the plain iteration or a strategy of
        one's own does not."""
        usual = (self.dense, self.filled().phases, self.iteration) == ("auto", "all", "guarded")
        wanted = usual and built_in and self.crossover is None
        return replace(self, crossover="auto") if wanted else self


SETTING_NAMES = tuple(one.name for one in fields(Settings))


def _checked(setting: Field[Any], value: Any) -> Any:
    """In its one spelling, since stored runs are told apart by their settings."""
    name, facts = setting.name, setting.metadata
    if value is None and setting.default is None:
        return None
    if name == "dense":
        return dense_rule(value)
    if "names" in facts:
        return match_name(name, str(value), facts["names"])
    require_number(name, value, *facts["limits"], whole=facts["type"] is int)
    return facts["type"](value)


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
