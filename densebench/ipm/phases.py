"""The ways in which the one method is run. The trace names each iteration's phase."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Phase:
    name: str
    start_distance: float = 0.4  # multiplies the starting point's distance from its bounds
    min_centring: float = 1e-6  # μ aims at no less than this share of itself
    inexactness: float = 1e-2  # a solve may leave this share of the iterate's own error
    tolerant: bool = False  # regularise firmly, and leave the residuals that cannot be removed
    auxiliary: bool = False  # it solves another LP than the user's


MAIN = Phase("main")
CAPPED = Phase("capped")
TOLERANT = Phase("tolerant", tolerant=True)
# A stall can come from a start too near its bounds, from a μ that outran the infeasibility, or from
# an error that an early solve left where inequalities can hold only as equations.
CAUTIOUS = Phase("restart", start_distance=1e3, min_centring=0.2, inexactness=1e-7)
# A certificate needs residuals near rounding, so μ must not run ahead of them.
FEASIBILITY = Phase("feasibility", start_distance=1.0, min_centring=0.03, auxiliary=True)
RAY = replace(FEASIBILITY, name="ray")
