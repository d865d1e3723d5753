"""What a solve reports, as it goes and at its end."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from densebench.model.lp import LP, Vector
from densebench.model.names import line_name
from densebench.solver.check.optimum import Check
from densebench.solver.status import Status, StoppedBy
from densebench.solver.strategies.spectrum import Spectrum


@dataclass(frozen=True)
class Dimensions:
    """Of the LP after presolve, with slacks counted, as in the paper's Table 1."""

    m: int
    n: int
    nonzeros: int
    ndense: int
    dense_nonzeros: int
    form: str = "primal"  # or dual: the LP that these are the dimensions of
    strategy: str | None = None  # that solves its Newton systems, which for `auto` is its choice
    folded_rows: int = 0  # that folding has removed, since each was alike to another
    folded_columns: int = 0


@dataclass(frozen=True)
class Iteration:
    """The point that an iteration reached, and the work that it took."""

    iteration: int
    phase: str  # main, capped, feasibility, ray, restart or tolerant
    objective: float
    primal_error: float
    dual_error: float
    gap: float
    mu: float  # where the iteration began, so that it belongs with Θ and the spectrum
    primal_step: float
    dual_step: float
    rho: float
    k: int
    d: int
    factorizations: int
    solves: int  # Newton directions
    refinement_steps: int
    cg_steps: int  # over all those solves and refinement steps
    residual: float  # of the normal equations, relative, for the direction taken
    spectrum: Spectrum | None
    seconds: float = field(default=0.0, compare=False)  # so far, as the time limit counts them


@dataclass(eq=False)
class Result:
    """x, y and z are over the original LP and in its own sense, with z = c − Aᵀy.

    They are the best point found, and can be trusted only when the status is OPTIMAL. `objective`
    is None unless it is OPTIMAL or WRONG. INFEASIBLE has Farkas multipliers of the rows in
    `certificate`, unless two bounds cross; UNBOUNDED has a ray there, and a feasible point in x.
    """

    status: Status
    backend: str
    message: str = ""
    objective: float | None = None
    iterations: int = 0
    x: Vector | None = field(default=None, repr=False)
    y: Vector | None = field(default=None, repr=False)
    z: Vector | None = field(default=None, repr=False)
    certificate: Vector | None = field(default=None, repr=False)
    check: Check | None = None
    dimensions: Dimensions | None = None
    presolve_seconds: float = 0.0
    solve_seconds: float = 0.0
    phase_seconds: dict[str, float] = field(default_factory=dict)
    factorizations: int = 0  # in the iterations; the starting point takes one more
    factor_nonzeros: int | None = None
    factor_flops: float | None = None
    trace: list[Iteration] = field(default_factory=list, repr=False)
    warnings: tuple[str, ...] = ()  # with the reader's, if the solve read a file
    crossover: bool = False  # whether it ran
    crossover_iterations: int = 0  # its pushes and pivots, which `iterations` leaves out
    stop: Status | None = None  # the iteration's own last word; None if it was cut short
    stopped_by: StoppedBy | None = None
    activity: Vector | None = field(default=None, repr=False)  # A x
    row_names: Sequence[str] = field(default=(), repr=False)
    column_names: Sequence[str] = field(default=(), repr=False)

    def describe(self, lp: LP) -> None:
        """Takes what it needs of the LP that was solved, once x is final."""
        self.row_names, self.column_names = lp.row_names, lp.column_names
        self.activity = None if self.x is None else lp.A @ self.x

    @cached_property
    def by_name(self) -> dict[str, dict[str, float]]:
        """The values of the solution file, as in `by_name["primal"]["x1"]`."""
        rows, columns = (self.row_names, "row"), (self.column_names, "x")
        if self.status is Status.INFEASIBLE:
            parts = {"farkas": (rows, self.certificate)}
        elif self.status is Status.UNBOUNDED:
            parts = {"primal": (columns, self.x), "ray": (columns, self.certificate)}
        else:
            parts = {
                "primal": (columns, self.x),
                "dual": (rows, self.y),
                "reduced_cost": (columns, self.z),
                "activity": (rows, self.activity),
            }
        return {
            kind: {line_name(*names, i): value for i, value in enumerate(vector.tolist())}
            for kind, (names, vector) in parts.items()
            if vector is not None
        }

    @property
    def stopped_at_limit(self) -> bool:
        """Of time or of iterations."""
        return self.stopped_by in (StoppedBy.TIME_LIMIT, StoppedBy.ITERATION_LIMIT)

    @property
    def form(self) -> str | None:
        """Whether the primal or the dual was iterated on; None if the solve ended before either."""
        return self.dimensions.form if self.dimensions else None

    @property
    def strategy(self) -> str | None:
        """The method's name, or for `auto` that of its choice; None where `form` is."""
        return self.dimensions.strategy if self.dimensions else None


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. `result` has the best point so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result
