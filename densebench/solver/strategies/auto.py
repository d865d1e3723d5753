"""`auto`: a name for `mod` or `augmented`, whichever the plan expects to be faster."""

from densebench.solver.strategies.base import Handling
from densebench.solver.strategies.mod import Mod


class Auto(Mod):
    """Where it is simply given its dense columns, it is `mod`."""

    handling = Handling.EITHER
