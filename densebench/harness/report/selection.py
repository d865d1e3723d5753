"""The methods and the problems that a report is asked to show."""

from dataclasses import dataclass

from densebench.common.errors import InputError
from densebench.common.text import listed
from densebench.harness.runs.labels import matches, names_of_method
from densebench.harness.runs.record import Record
from densebench.solver.methods import AS_PUBLISHED

# `run --method mod` makes the runs of both mod and mod-literal, so that name selects both.
PAPER_NAMES = {literal: name for name, literal in AS_PUBLISHED.items()}


@dataclass(frozen=True)
class Selection:
    """Names or globs. With none, all are shown."""

    methods: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()

    def records(self, every: list[Record]) -> list[Record]:
        """Raises InputError for a name that fits no record."""
        for pattern in self.methods:
            if not any(matches([pattern], *_method_names(record)) for record in every):
                stored = {record.method_shown for record in every}
                raise _no_such("method", pattern, stored)
        problems = {record.run.problem.name for record in every}
        for pattern in self.problems:
            if not matches([pattern], *problems):
                raise _no_such("problem", pattern, problems)
        chosen = [
            record
            for record in every
            if matches(self.methods, *_method_names(record)) and self.has(record.run.problem.name)
        ]
        if every and not chosen:
            raise InputError("none of these methods was run on any of these problems")
        return chosen

    def has(self, problem: str) -> bool:
        return matches(self.problems, problem)

    def notices(self) -> list[str]:
        limits = [
            f"the {kind} {listed(names)}"
            for kind, names in (("method(s)", self.methods), ("problem(s)", self.problems))
            if names
        ]
        text = f"This report is limited to {' and '.join(limits)}. It counts the rest as not run."
        return [text] if limits else []


EVERYTHING = Selection()


def _method_names(record: Record) -> list[str]:
    return [*names_of_method(record), PAPER_NAMES.get(record.run.method, "")]


def _no_such(kind: str, pattern: str, stored: set[str]) -> InputError:
    names = ", ".join(sorted(stored)) or "none"
    return InputError(f"no record has the {kind} {pattern!r}. They have: {names}")
