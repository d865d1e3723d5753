"""The ways in which the one method is run. The trace names each iteration's phase."""

from dataclasses import dataclass, replace

START_DISTANCE, INEXACTNESS = 0.4, 1e-2  # these take the fewest iterations on ordinary LPs


@dataclass(frozen=True)
class Phase:
    name: str
    start_distance: float = START_DISTANCE  # multiplies the start's distance from its bounds
    min_centring: float = 0.0  # μ aims at no less than this share of itself
    inexactness: float = INEXACTNESS  # a solve may leave this share of the iterate's own error
    tolerant: bool = False  # regularise firmly, and leave the residuals that cannot be removed
    auxiliary: bool = False  # it solves another LP than the user's


MAIN = Phase("main")
CAPPED = Phase("capped")
TOLERANT = Phase("tolerant", tolerant=True)
# Where inequalities can hold only as equations, an error that a solve leaves early stays for good.
PRECISE = Phase("restart", inexactness=1e-7)
# Other stalls come from a start too near its bounds, or from a μ that outran the infeasibility.
CAUTIOUS = replace(PRECISE, start_distance=1e3, min_centring=0.2)
# A certificate needs residuals near rounding, so μ must not run ahead of them.
FEASIBILITY = Phase("feasibility", min_centring=0.03, auxiliary=True)
RAY = replace(FEASIBILITY, name="ray")
