"""One LP in HiGHS. The crossover and the HiGHS peers both drive it through this."""

from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from densebench.common.errors import InputError

Array = NDArray[Any]
BY_COLUMNS = MINIMISE = 1  # HiGHS's codes


class HighsModel:
    def __init__(self, **options: Any) -> None:
        self.library = import_module("highspy")  # only now, since most solves need no HiGHS
        self.highs = self.library.Highs()
        self.set(output_flag=False, **options)

    def set(self, **options: Any) -> None:
        for name, value in options.items():
            # After a refused option HiGHS would run another algorithm under this one's name.
            if self.highs.setOptionValue(name, value) != self.library.HighsStatus.kOk:
                raise InputError(f"HiGHS refuses the option {name} = {value}")

    def load(
        self,
        columns: tuple[Array, Array, Array],
        c: Array,
        sides: tuple[Array, Array],
        bounds: tuple[Array, Array],
    ) -> bool:
        """A minimisation. `columns` has A's starts, rows and values. False if HiGHS refuses it."""
        self.m, self.n = len(sides[0]), len(c)
        sizes = self.n, self.m, len(columns[2])
        continuous = np.zeros(self.n, dtype=np.int32)
        passed = self.highs.passModel(
            *sizes, BY_COLUMNS, MINIMISE, 0.0, c, *bounds, *sides, *columns, continuous
        )
        return bool(passed != self.library.HighsStatus.kError)

    @property
    def status(self) -> str:
        """HiGHS's own word, such as kOptimal."""
        return self.highs.getModelStatus().name

    def count(self, algorithm: str) -> int:
        """The iterations of `simplex`, `ipm` or `crossover`."""
        return max(getattr(self.highs.getInfo(), f"{algorithm}_iteration_count"), 0)

    def point(self) -> tuple[Array, Array]:
        """x and y, or zeros for one that HiGHS does not have."""
        found = self.highs.getSolution()
        x = np.array(found.col_value) if len(found.col_value) == self.n else np.zeros(self.n)
        y = np.array(found.row_dual) if len(found.row_dual) == self.m else np.zeros(self.m)
        return x, y

    def ray(self, *, farkas: bool) -> Array | None:
        """A Farkas certificate, or else an unbounded direction."""
        _, exists, ray = self.highs.getDualRay() if farkas else self.highs.getPrimalRay()
        return np.array(ray) if exists else None
