"""`highs-hipo` and `highs-hipo-default`: HiGHS's interior-point method with a sparse factor."""

from collections.abc import Mapping
from typing import Any

from densebench.peers.highs import KEEP_SMALL_ENTRIES, Highs

HIPO = {"solver": "hipo", "run_crossover": "choose"}


class HighsHipoDefault(Highs):
    packages = ("highspy", "highspy-extras")
    options: Mapping[str, Any] = HIPO


class HighsHipo(HighsHipoDefault):
    options = HIPO | KEEP_SMALL_ENTRIES | {"ipm_optimality_tolerance": 1e-9}
    objective_size = 1e2
