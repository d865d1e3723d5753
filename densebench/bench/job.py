"""A run with the files that it needs, and the messages between a worker and its parent."""

from dataclasses import asdict, dataclass
from pathlib import Path

from densebench.bench.record import Outcome, Row, Run
from densebench.files import sha256_of
from densebench.instances.problem import Problem
from densebench.methods import method_file
from densebench.settings import Settings


@dataclass(frozen=True)
class Job:
    run: Run
    problem_path: bytes  # a path need not be valid text
    method: str  # as load_strategy takes it
    solution_path: bytes | None = None
    diagnostics: bool = True
    sharers: int = 1  # runs that divide the machine's memory between them


@dataclass(frozen=True)
class Message:
    """One line from a worker. Each sets one field."""

    started: list[str] | None = None  # the clock runs from here; the BLAS libraries in use
    dimensions: dict[str, int | str] | None = None
    iteration: Row | None = None
    stopped: bool = False  # the clock has stopped, and the answer is being checked or written
    outcome: Outcome | None = None
    refusal: str | None = None  # bad input


def make_job(
    problem: Problem,
    method: str,
    settings: Settings,
    timeout: float,
    threads: int,
    repeat: int = 1,
    memory: float | None = None,
) -> Job:
    name, digest = method, ""
    if source := method_file(method):
        name, digest = f"{Path(source[0]).name}:{source[1]}", sha256_of(source[0])
    run = Run(
        problem.identity,
        name,
        asdict(settings.resolved()),
        float(timeout),
        threads,
        repeat,
        memory,
        digest,
    )
    return Job(run, bytes(problem.path), method)
