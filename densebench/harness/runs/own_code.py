"""What a worker does for a user's strategy or solver, so that its faults can be found."""

import inspect
import sys
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Any

import numpy as np

from densebench.common.errors import InputError
from densebench.solver.methods import method_file, method_files, place_of
from densebench.solver.strategies.base import Strategy
from densebench.solver.user_files import PACKAGE, version_of


def require_version(method: str, version: str) -> None:
    if (source := method_file(method)) and version_of(source[0]) != version:
        raise InputError(f"{source[0].name} or a neighbour changed after the batch began")


def with_warnings(strategy: type[Strategy]) -> type[Strategy]:
    """The solver turns NumPy's warnings off. This subclass has them on."""

    def warned(step: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(step)
        def call(*arguments: Any, **named: Any) -> Any:
            with np.errstate(all="warn", under="ignore"):
                return step(*arguments, **named)

        return call

    steps = {name: warned(getattr(strategy, name)) for name in ("setup", "update", "solve")}
    meta: Any = type(strategy)
    return meta(strategy.__name__, (strategy,), steps)


def allow_debugging() -> None:
    warnings.filterwarnings("default", module=PACKAGE)
    sys.dont_write_bytecode = True  # of a neighbour that is imported late: see load_file


def explain(error: Exception, method: str, loaded: type | None) -> str:
    """Print the traceback from the user's first line on, and give the place of their last."""
    files = method_files(method)
    with suppress(TypeError, OSError):
        files += [Path(inspect.getfile(loaded))] if loaded else []
    frames = error.__traceback__
    while frames and Path(frames.tb_frame.f_code.co_filename) not in files:
        frames = frames.tb_next
    if frames:
        traceback.print_exception(type(error), error, frames)
    return place_of(error, files)
