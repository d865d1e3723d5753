"""`highs-ipx` and `highs-ipx-default`: HiGHS's interior-point method that uses a basis."""

from densebench.harness.peers.highs import Highs

IPX = {"solver": "ipx", "run_crossover": "choose"}


class HighsIpxDefault(Highs):
    options = IPX
    keeps_small_entries = False


class HighsIpx(Highs):
    options = IPX
    objective_size = 1e6
