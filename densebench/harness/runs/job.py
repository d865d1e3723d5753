"""A run with the files that it needs, and the messages between a worker and its parent."""

from dataclasses import asdict, dataclass

from densebench.harness.instances.origin import Origin
from densebench.harness.instances.problem import Problem
from densebench.harness.runs.config import Experiment, Variant
from densebench.harness.runs.record import Outcome, Row, Run
from densebench.solver.methods import is_built_in, method_file
from densebench.solver.user_files import version_of


@dataclass(frozen=True)
class Job:
    run: Run
    problem_path: bytes  # a path need not be valid text
    method: str  # as load_method takes it
    solution_path: bytes | None = None
    diagnostics: bool = True
    sharers: int = 1  # runs that divide the machine's memory between them
    room: float | None = None  # GiB: its share of a cluster worker's memory limit
    predict: bool = False  # these three are as in Experiment
    repeat_under: float | None = None
    jobs: int = 1
    reading_counts: bool = False  # against the time limit of the solve, and not only its own
    waited: float = 0.0  # seconds of that limit which went on waiting for standard input
    relax: bool = False  # as in Experiment. The catalogue's problems are relaxations by definition

    @property
    def memory(self) -> float | None:
        """GiB at which the run is killed."""
        return min(filter(None, (self.run.memory, self.room)), default=None)


@dataclass(frozen=True)
class Message:
    """One line from a worker. Each sets one field."""

    reading: bool = False  # the worker has begun to read the problem
    label: str = ""  # comes with that: what a user's class calls itself
    started: list[str] | None = None  # the clock runs from here; the BLAS libraries in use
    note: str = ""  # a line for the log
    dimensions: dict[str, int | str] | None = None
    iteration: Row | None = None
    seconds: float = 0.0  # comes with an iteration: the time so far, which leaves out diagnostics
    stopped: bool = False  # the clock has stopped, and the answer is being checked or written
    outcome: Outcome | None = None
    refusal: str | None = None  # bad input


def make_job(problem: Problem, method: str, variant: Variant, experiment: Experiment) -> Job:
    """The first repeat, in the order given. A built-in method gets no options."""
    name, version = method, ""
    if source := method_file(method):
        name = f"{source[0].name}:{source[1]}"
        version = version_of(source[0])
    options = {} if is_built_in(method) else variant.options
    run = Run(
        problem.identity,
        name,
        asdict(variant.settings.resolved()),
        float(experiment.timeout),
        variant.threads,
        memory=experiment.memory,
        method_sha256=version,
        options=options,
        label=variant.label if options == variant.options else "",
    )
    return Job(
        run,
        bytes(problem.path),
        method,
        predict=experiment.predict,
        repeat_under=experiment.repeat_under,
        jobs=experiment.jobs,
        relax=experiment.relax or problem.identity.origin is not Origin.FILE,
    )
