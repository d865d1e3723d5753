"""`auto`: a name for `mod` or `augmented`, whichever the plan expects to be faster."""

from densebench.strategies.base import Handling
from densebench.strategies.mod import Mod


class Auto(Mod):
    """Where it is simply given its dense columns, it is `mod`."""

    handling = Handling.EITHER
