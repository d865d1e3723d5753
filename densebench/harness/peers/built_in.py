"""What the built-in peers share. docs/peers.md gives the reasons for their settings."""

from importlib import metadata

import numpy as np

from densebench.harness.peers.base import Solver
from densebench.model.lp import LP


class Peer(Solver):
    packages: tuple[str, ...]  # which must all have one version
    # Interior-point peers do better with larger duals, so the largest cost is scaled up to this.
    objective_size = 0.0

    @classmethod
    def missing(cls) -> str | None:
        try:
            if len({metadata.version(name) for name in cls.packages}) == 1:
                return None
            reason = f"{' and '.join(cls.packages)} differ in version"
        except metadata.PackageNotFoundError as error:
            reason = f"{error.name} is not installed"
        return f'{reason}. In a clone: pip install ".[peers]"'

    def cost_scale(self, lp: LP) -> float:
        return max(1.0, self.objective_size / (np.abs(lp.c).max(initial=0.0) or 1.0))
