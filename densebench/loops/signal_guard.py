"""A loop that runs beside a library call which keeps the interpreter's lock."""

import cython
from cython.cimports.densebench.loops.arrays import Flags, SetAction, Sleep


def keep_action(
    number: cython.int,
    action: Flags,
    done: Flags,
    sigaction: cython.size_t,
    usleep: cython.size_t,
    microseconds: cython.uint,
) -> None:
    """Puts a signal's action back again and again, until `done[0]` is set."""
    set_action, sleep = cython.cast(SetAction, sigaction), cython.cast(Sleep, usleep)
    with cython.nogil:
        while not done[0]:
            set_action(number, cython.address(action[0]), cython.NULL)
            sleep(microseconds)
