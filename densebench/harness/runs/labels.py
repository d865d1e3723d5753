"""Short names that tell the variants, the methods and the problems of some runs apart."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path

from densebench.harness.instances.catalogue import catalogue
from densebench.harness.instances.origin import Origin
from densebench.harness.runs.record import Record, Run
from densebench.harness.runs.versions import HASH_SHOWN, newest_versions, version
from densebench.solver.methods import is_built_in
from densebench.solver.settings import USUAL, Settings
from densebench.solver.status import Status

KINDS = {
    Origin.UPC: "UPC",
    Origin.MITTELMANN: "Mittelmann",
    Origin.REBUILT: "rebuilt",
    Origin.QPLIB: "rebuilt",
}


Choices = frozenset[tuple[str, str]]


def choices(run: Run, *, options: bool = True) -> Choices:
    """What a variant can set, where it is not the default. `dense` and `backend` have none."""
    usual = _defaults(
        str(run.settings["dense"]), "plain" if run.plain else "guarded", str(run.settings["phases"])
    )
    chosen = [
        (name, value)
        for name, value in (run.settings | {"threads": run.threads}).items()
        if name in ("dense", "backend") or value != usual.get(name)
    ]
    chosen += run.options.items() if options else ()
    return frozenset((name, str(value).removesuffix(".0")) for name, value in chosen)


@cache
def _defaults(dense: str, iteration: str, phases: str) -> dict[str, object]:
    settings = Settings(dense=dense, iteration=iteration, phases=phases).resolved()
    return vars(settings) | {
        "threads": 1,
        "iteration": "guarded",
        "phases": USUAL[iteration]["phases"],
    }


def in_words(chosen: Choices) -> str:
    return " ".join(f"{name}={value}" for name, value in sorted(chosen))


def variant_labels(runs: Iterable[Run], unsaid: Choices = frozenset()) -> dict[Choices, str]:
    """By `choices`: the config's label, or else what sets the variant apart. Later runs prevail."""
    given: dict[Choices, str] = {}
    for run in runs:
        given[choices(run)] = run.label or given.get(choices(run), "")
    if len(given) < 2:
        return given
    common = frozenset.intersection(*given) | unsaid
    uses = Counter(given.values())
    return {
        chosen: label if label and uses[label] == 1 else in_words(chosen - common) or "default"
        for chosen, label in given.items()
    }


def method_labels(records: list[Record], *, options: bool = True) -> list[str]:
    """For each record. A method with several options or versions gets those in brackets."""
    runs: dict[str, list[Run]] = defaultdict(list)
    for record in sorted(records, key=lambda record: record.finished):
        runs[record.run.method].append(record.run)
    variants = {method: variant_labels(own) for method, own in runs.items()}
    varied = {m for m, own in runs.items() if any(run.options != own[0].options for run in own)}
    newest = newest_versions(records)
    edited = {r.run.method for r in records if version(r) != newest[r.run.method]}

    def label(record: Record) -> str:
        method, marks = record.run.method, []
        if options and method in varied:
            marks.append(variants[method][choices(record.run)])
        if method in edited:
            marks += [version(record), "newest" if version(record) == newest[method] else "older"]
        name = names[method]
        return f"{name} ({', '.join(marks)})" if marks else name

    names = _own_names(records)
    return [label(record) for record in records]


def _own_names(records: list[Record]) -> dict[str, str]:
    """By method: the label of its newest version. One that another method has is made distinct."""
    loaded = [r for r in records if r.method_label or r.outcome.status is not Status.ERROR]
    names = {record.run.method: record.run.method for record in records}
    for record in sorted(loaded, key=lambda record: record.last_wanted):
        names[record.run.method] = record.method_shown
    uses = Counter(names.values())
    return {
        method: f"{name} [{method}]"
        if name != method and (uses[name] > 1 or is_built_in(name))
        else name
        for method, name in names.items()
    }


def matches(patterns: Iterable[str], *names: str) -> bool:
    """Whether there is no pattern, or one is a name or a glob for one, in any letter case.

    A pattern may have a folder before it, as it had when it was given to `run`.
    """
    wanted = [one.lower() for pattern in patterns for one in (pattern, Path(pattern).name)]
    return not wanted or any(
        name.lower() == one or fnmatchcase(name.lower(), one)
        for one in wanted
        for name in names
        if name
    )


def names_of_method(record: Record) -> list[str]:
    """All that a user may call it: also by its file, its class or its label."""
    return [record.run.method, *record.run.method.split(":"), record.method_label]


def problem_labels(records: list[Record]) -> list[str]:
    """For each record. Files that share a name, with each other or the catalogue, are told apart.

    UPC's LP and the rebuilt one get those words, and any others a hash.
    """
    problems = [record.run.problem for record in records]
    files = {(one.name, one.sha256, one.origin is Origin.FILE): one.origin for one in problems}
    names = Counter(name for name, _, _ in files)
    kinds = Counter((name, KINDS.get(origin)) for (name, _, _), origin in files.items())

    def label(name: str, sha256: str, own: bool) -> str:
        if names[name] == 1 and not (own and name in catalogue()):
            return name
        kind = KINDS.get(files[name, sha256, own])
        if kind and kinds[name, kind] == 1:
            return f"{name} ({kind})"
        return f"{name} ({'file ' if own else ''}{sha256[:HASH_SHOWN]})"

    return [label(one.name, one.sha256, one.origin is Origin.FILE) for one in problems]
