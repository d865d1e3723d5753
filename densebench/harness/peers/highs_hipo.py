"""`highs-hipo` and `highs-hipo-default`: HiGHS's interior-point method with a sparse factor."""

from collections.abc import Mapping
from typing import Any

from densebench.harness.peers.highs import Highs

HIPO = {"solver": "hipo", "run_crossover": "choose"}


class HighsHipoDefault(Highs):
    packages = ("highspy", "highspy-extras")
    options: Mapping[str, Any] = HIPO
    keeps_small_entries = False


class HighsHipo(HighsHipoDefault):
    options = HIPO | {"ipm_optimality_tolerance": 1e-9}
    keeps_small_entries = True
    objective_size = 1e2
