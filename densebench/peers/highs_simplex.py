"""`highs-simplex`: HiGHS's dual simplex method."""

from densebench.peers.highs import KEEP_SMALL_ENTRIES, Highs


class HighsSimplex(Highs):
    options = KEEP_SMALL_ENTRIES | {"solver": "simplex"}
