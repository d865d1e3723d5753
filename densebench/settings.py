"""What a user can set about the solver. Every method runs under the same settings."""

import math
from dataclasses import Field, InitVar, dataclass, field, fields, replace
from itertools import takewhile
from typing import Any

from densebench.errors import InputError, match_name, require_number

DENSE_RULES = ("auto", "paper", "none")
LEAST_SECONDS, MAX_SECONDS = 1e-9, 1e7
MAX_ITERATIONS = 100_000
MAX_THREADS = 1024


def _name(default: str | None, names: tuple[str, ...], help: str, **plain: str) -> Any:
    """A setting with one of these names. `plain` is its default under the plain iteration."""
    return field(default=default, metadata={"type": str, "names": names, "help": help, **plain})


def _number(default: float, limits: tuple[float, float], help: str, **plain: float | None) -> Any:
    """A setting within these limits. It is a whole number if its default is."""
    facts = {"type": type(default), "limits": limits, "help": help, **plain}
    return field(default=default, metadata=facts)


@dataclass(frozen=True)
class Settings:
    """docs/solver.md explains each field. The command line makes its options from them.

    `chosen` has the names of those in USUAL that a caller gave. The others follow `iteration`.
    A default of None is filled in by `resolved` or `for_one_solve`.
    """

    chosen: InitVar[frozenset[str]] = field(default=frozenset(), kw_only=True)
    dense: str = _name(
        "auto",
        DENSE_RULES,
        "Which columns are dense. A number takes those over that share of the rows, or over that "
        "count of nonzeros.",
    )
    backend: str = _name("auto", ("auto", "cholmod", "cvxopt", "scipy"), "What orders the rows.")
    tolerance: float = _number(1e-8, (1e-14, 1e-6), "Stop at errors this small.")
    max_iterations: int = _number(200, (1, MAX_ITERATIONS), "For each phase.", plain=100)
    correctors: int | None = _number(2, (0, 20), "Most Gondzio correctors a step.", plain=None)
    regularization: float = _number(1.0, (0, 1e6), "Its strength; 0 turns it off.", plain=0.0)
    refinement: int = _number(8, (0, 1000), "Most refinement steps in a solve.", plain=0)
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
    phases: str = _name(
        "all", ("all", "main"), "main has no restart and seeks no certificate.", plain="main"
    )
    iteration: str = _name(
        "guarded", ("guarded", "plain"), "plain is the paper's, with PCx's rules and no safeguard."
    )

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
        for name, usual in USUAL[match_name("iteration", str(self.iteration), USUAL)].items():
            defaults = [None, *(of_iteration[name] for of_iteration in USUAL.values())]
            if name not in values["chosen"] and values[name] in defaults:
                values[name] = usual
        for setting in fields(self):
            values[setting.name] = _checked(setting, values[setting.name])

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
# The defaults that differ between the iterations. The plain one has a rule for its correctors.
_DIFFERING = [one for one in fields(Settings) if "plain" in one.metadata]
USUAL: dict[str, dict[str, Any]] = {
    "guarded": {one.name: one.default for one in _DIFFERING},
    "plain": {one.name: one.metadata["plain"] for one in _DIFFERING},
}


def _checked(setting: Field[Any], value: Any) -> Any:
    """In its one spelling, since stored runs are told apart by their settings."""
    name, facts = setting.name, setting.metadata
    if value is None and None in (setting.default, facts.get("plain", setting.default)):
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
