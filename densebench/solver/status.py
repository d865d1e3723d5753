"""How a run can end."""

from enum import StrEnum


class Status(StrEnum):
    OPTIMAL = "OPTIMAL"  # its error on the original LP is at most 1e-6, or in a plain run 1e-4
    INFEASIBLE = "INFEASIBLE"  # with a checked Farkas certificate
    UNBOUNDED = "UNBOUNDED"  # with a checked feasible point and ray
    UNKNOWN = "UNKNOWN"  # stopped with neither an optimum nor a proof
    WRONG = "WRONG"  # a claimed optimum that fails the check or misses the known value
    TIMEOUT = "TIMEOUT"
    MEMORY = "MEMORY"
    ERROR = "ERROR"


SOLVED = (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)


class StoppedBy(StrEnum):
    """What cut a run short. Its message says the same in words, and no code reads that."""

    TIME_LIMIT = "time limit"
    ITERATION_LIMIT = "iteration limit"
    CTRL_C = "Ctrl-C"
    OUTSIDE_KILL = "outside kill"
