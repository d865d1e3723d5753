"""The names that `--method` takes, and the strategy behind each."""

import importlib.util
import inspect
import sys
from importlib import import_module, metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from densebench.errors import InputError, match_name
from densebench.files import sha256_of

if TYPE_CHECKING:
    from densebench.strategies.base import Strategy

ENTRY_POINT_GROUP = "densebench.strategies"
PAPER_METHODS = ("mod", "orig", "andersen", "full")
STRATEGIES = {
    "mod": "the paper's: conjugate gradients on W = I + GGᵀ − JJᵀ",
    "orig": "PCx's: Sherman–Morrison–Woodbury",
    "andersen": "the modified Schur complement",
    "full": "no splitting: factorise AΘAᵀ whole",
    "product-form": "product-form Cholesky",
    "split": "dense columns cut into linked sparse pieces",
    "augmented": "LDLᵀ with the dense columns as a border",
}
PEERS = {
    "highs-simplex": "peer: HiGHS, dual simplex",
    "highs-ipx": "peer: HiGHS, IPX",
    "highs-hipo": "peer: HiGHS, HiPO",
    "highs-ipx-default": "peer: HiGHS, IPX, with its own settings",
    "highs-hipo-default": "peer: HiGHS, HiPO, with its own settings",
    "clarabel": "peer: Clarabel",
}


def plugins() -> dict[str, metadata.EntryPoint]:
    """Strategies that other packages register. They cannot take a built-in name."""
    found = metadata.entry_points(group=ENTRY_POINT_GROUP)
    return {point.name: point for point in found if point.name.lower() not in STRATEGIES | PEERS}


def method_file(method: str) -> tuple[Path, str] | None:
    """The file and the class, if `method` has the form `file.py:Class`."""
    file, _, name = method.rpartition(":")
    return (Path(file), name) if file.lower().endswith(".py") else None


def method_name(given: str, base: Path = Path()) -> str:
    """The method as it is properly spelt. A relative file is found from `base`."""
    if given.strip().lower() in STRATEGIES | PEERS:
        return given.strip().lower()
    if source := method_file(given):
        file = base / source[0].expanduser()
        if not file.is_file():
            raise InputError(f"the method's file {file} does not exist")
        return f"{file.resolve()}:{source[1]}"
    if given.lower().endswith(".py"):
        raise InputError(f"name the class too, as in {given}:MyStrategy")
    return match_name("method", given, [*STRATEGIES, *PEERS, *plugins()])


def load_strategy(method: str) -> "type[Strategy]":
    from densebench.strategies.base import Strategy

    method = method_name(method)
    if method in PEERS:
        raise InputError(f"{method} is another solver, not a strategy: run it with `densebench`")
    if method in STRATEGIES:
        module = import_module(f"densebench.strategies.{method.replace('-', '_')}")
        return getattr(module, method.title().replace("-", ""))
    try:
        source = method_file(method)
        found = _from_file(*source) if source else plugins()[method].load()
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load {method}: {type(error).__name__}: {error}") from error
    if not (isinstance(found, type) and issubclass(found, Strategy)):
        raise InputError(f"{method} is not a subclass of densebench.Strategy")
    if inspect.isabstract(found):
        raise InputError(f"{method} lacks {', '.join(sorted(found.__abstractmethods__))}")
    return found


def _from_file(file: Path, name: str) -> Any:
    module_name = f"_densebench_strategy_{sha256_of(file)[:16]}"
    if module_name not in sys.modules:
        spec = importlib.util.spec_from_file_location(module_name, file)
        assert spec is not None
        module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
        try:
            # Compiled from the text: cached bytecode can miss an edit made within the same second.
            exec(compile(file.read_bytes(), str(file), "exec"), vars(module))
        except BaseException:
            del sys.modules[module_name]
            raise
    classes = {
        key: value for key, value in vars(sys.modules[module_name]).items() if callable(value)
    }
    return classes[name if name in classes else match_name(f"class in {file.name}", name, classes)]
