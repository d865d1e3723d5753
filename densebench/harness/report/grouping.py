"""Which records may share a table."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TypeVar

from densebench.harness.instances.origin import Origin
from densebench.harness.runs.record import Record, Row
from densebench.solver.status import Status

K = TypeVar("K", bound=Hashable)

# A peer's version goes with the peer, so that installing one does not start a new setup.
SHARED_LIBRARIES = ("densebench", "python", "numpy", "scipy")
BACKEND_LIBRARIES = {
    "cholmod": ("scikit-sparse",),
    "cvxopt": ("cvxopt", "pymetis"),
    "scipy": ("pymetis",),
}
NATIVE, STAND_INS = "native libraries", "problems"
CODE = "code"


@dataclass(frozen=True)
class Group:
    facts: Row
    records: list[Record]
    outrun: list[Record] = field(default_factory=list)  # stopped at a limit, and given longer since


def facts_of(record: Record) -> Row:
    run = record.run
    limits = {"timeout": run.timeout, "threads": run.threads, "memory": run.memory}
    libraries = SHARED_LIBRARIES + BACKEND_LIBRARIES.get(str(run.settings["backend"]), ())
    versions = {name: record.versions.get(name) for name in libraries}
    return {**run.settings, **limits, **vars(record.machine), **versions, CODE: record.code}


def native_libraries(record: Record) -> frozenset[str]:
    """Without their thread counts."""
    return frozenset(
        f"{name.rpartition(', ')[0]})" if name.endswith(" threads)") else name
        for name in record.blas
    )


def groups(records: list[Record], once_absent: set[str]) -> Iterator[Group]:
    """`once_absent` are the problems that some batch asked for and did not get."""
    # If one of those has been run since, the generated problems only stood in for it.
    recovered = any(
        record.run.problem.name in once_absent and record.run.problem.origin is not Origin.FILE
        for record in records
    )

    processors = defaultdict(set)
    for machine in {record.machine for record in records if record.machine.cpu_model}:
        processors[replace(machine, cpu_family=None, cpu_model=None)].add(machine)

    def facts(record: Record) -> tuple[tuple[str, int | float | str | None], ...]:
        stand_in = recovered and record.run.problem.origin is Origin.GENERATED
        own = facts_of(record) | {"timeout": None} | ({STAND_INS: "stand-ins"} if stand_in else {})
        # Older records name no model. They join the newer ones, unless those have several.
        if len(same_name := processors[record.machine]) == 1:
            own |= vars(*same_name)
        return tuple(sorted(own.items()))

    for shared, alike in _split(records, facts).items():
        for native, same in _by_native_libraries(alike).items():
            known = facts_of(same[0]) | dict(shared) | {NATIVE: "; ".join(sorted(native))}
            yield from _by_time_limit(known, same)


def _split(records: Iterable[Record], key: Callable[[Record], K]) -> dict[K, list[Record]]:
    parts = defaultdict(list)
    for record in records:
        parts[key(record)].append(record)
    return parts


def _by_native_libraries(records: list[Record]) -> dict[frozenset[str], list[Record]]:
    """A whole solver, or a run that died early, has not loaded them all, so joins the nearest."""
    ours = [record for record in records if record.outcome.m is not None and record.blas]
    parts = _split(ours or [record for record in records if record.blas], native_libraries)
    if len(parts) < 2:
        return {next(iter(parts), frozenset()): records}
    moments = {libraries: [finished_at(one) for one in some] for libraries, some in parts.items()}
    placed = {id(record) for some in parts.values() for record in some}

    def nearest(record: Record) -> frozenset[str]:
        own, moment = native_libraries(record), finished_at(record)
        if id(record) in placed:
            return own
        return min(parts, key=lambda p: (len(own - p), min(abs(moment - m) for m in moments[p])))

    return _split(records, nearest)


def finished_at(record: Record) -> float:
    try:
        return datetime.fromisoformat(record.finished).timestamp()
    except ValueError:
        return 0.0


def _by_time_limit(facts: Row, records: list[Record]) -> list[Group]:
    """Runs join those under a longer limit, unless one was stopped and not given that longer."""
    found: list[Group] = []
    for limit, some in sorted(_split(records, lambda record: record.run.timeout).items())[::-1]:
        stopped = [record for record in some if record.outcome.status is Status.TIMEOUT]
        for group in found:
            longer = {(record.run.series, record.run.shuffle) for record in group.records}
            outrun = [one for one in stopped if (one.run.series, one.run.shuffle) in longer]
            within = all(
                r.outcome.status is not Status.TIMEOUT and r.outcome.total_seconds <= limit
                for r in group.records
            )
            if len(outrun) == len(stopped) or within:
                group.records.extend(record for record in some if record not in outrun)
                group.outrun.extend(outrun)
                if len(outrun) < len(stopped):  # it is the longer limit that no run reached
                    group.facts["timeout"] = limit
                break
        else:
            found.append(Group(facts | {"timeout": limit}, some))
    return found
