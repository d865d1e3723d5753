"""`highs-simplex`: HiGHS's dual simplex method."""

from densebench.harness.peers.highs import Highs


class HighsSimplex(Highs):
    options = {"solver": "simplex"}  # noqa: RUF012
