"""`highs-ipx` and `highs-ipx-default`: HiGHS's interior-point method that uses a basis."""

from densebench.peers.highs import KEEP_SMALL_ENTRIES, Highs

IPX = {"solver": "ipx", "run_crossover": "choose"}


class HighsIpxDefault(Highs):
    options = IPX


class HighsIpx(Highs):
    options = IPX | KEEP_SMALL_ENTRIES
    objective_size = 1e6
