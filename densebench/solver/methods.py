"""The names that `--method` takes, and the user's own classes among them."""

import traceback
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar

from densebench.common.errors import InputError, match_name
from densebench.solver.user_files import load_file, with_neighbours

T = TypeVar("T", bound=type)

ENTRY_POINT_GROUPS = ("densebench.strategies", "densebench.solvers")
PAPER_METHODS = ("mod", "orig", "andersen", "full")
LITERAL_METHODS = ("mod-literal", "orig-literal", "andersen-literal")
AS_PUBLISHED = dict(zip(PAPER_METHODS, (*LITERAL_METHODS, "full"), strict=True))
STRATEGIES = {
    "auto": "mod or augmented, whichever promises to be faster on the LP",
    "mod": "the paper's: conjugate gradients on W = I + GGᵀ − JJᵀ",
    "orig": "the Sherman–Morrison–Woodbury formula",
    "andersen": "the modified Schur complement",
    "full": "no splitting: factorise AΘAᵀ whole",
    "product-form": "product-form Cholesky",
    "split": "dense columns cut into linked sparse pieces",
    "augmented": "one sparse LDLᵀ, with the dense columns ordered among the rows",
    "mod-literal": "mod as the paper writes it: textbook conjugate gradients on W",
    "orig-literal": "orig as PCx has it: one pass, then conjugate gradients on AΘAᵀ",
    "andersen-literal": "andersen with its Schur complement solved once",
}
PEERS = {
    "highs-simplex": "peer: HiGHS, dual simplex",
    "highs-ipx": "peer: HiGHS, IPX",
    "highs-hipo": "peer: HiGHS, HiPO",
    "highs-ipx-default": "peer: HiGHS, IPX, with its own settings",
    "highs-hipo-default": "peer: HiGHS, HiPO, with its own settings",
    "clp-simplex": "peer: Clp, dual simplex",
    "clp-barrier": "peer: Clp, barrier",
    "clarabel": "peer: Clarabel",
    "piqp": "peer: PIQP, sparse",
    "piqp-condensed": "peer: PIQP, sparse, with the inequalities eliminated",
    "piqp-dense": "peer: PIQP, dense, for an LP with few columns",
}


def is_built_in(method: str) -> bool:
    return method.lower() in STRATEGIES | PEERS


def class_name(method: str) -> str:
    return method.title().replace("-", "")


def plugins() -> dict[str, metadata.EntryPoint]:
    """The methods that other packages register. They cannot take a built-in name."""
    found = [point for name in ENTRY_POINT_GROUPS for point in metadata.entry_points(group=name)]
    return {point.name: point for point in found if not is_built_in(point.name)}


def method_file(method: str) -> tuple[Path, str] | None:
    """The file and the class, if `method` has the form `file.py:Class`."""
    file, _, name = method.rpartition(":")
    return (Path(file), name) if file.lower().endswith(".py") else None


def method_files(method: str) -> list[Path]:
    """Its file, and then the neighbours that this imports. Empty for a method with no file."""
    source = method_file(method)
    return with_neighbours(source[0]) if source else []


def method_name(given: str, base: Path = Path()) -> str:
    """The method as it is properly spelt. A relative file is found from `base`."""
    if is_built_in(given.strip()):
        return given.strip().lower()
    if source := method_file(given):
        file = base / source[0].expanduser()
        if not file.is_file():
            raise InputError(f"the method's file {file} does not exist")
        return f"{file.resolve()}:{source[1]}"
    if given.lower().endswith(".py"):
        raise InputError(f"name the class too, as in {given}:MyStrategy")
    return match_name("method", given, [*STRATEGIES, *PEERS, *plugins()])


def own_class(method: str, *kinds: type) -> Any:
    """The class that a file or an entry point names, which must be one of these kinds."""
    source = method_file(method)
    try:
        found = _from_file(*source) if source else plugins()[method].load()
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        where = place_of(error, method_files(method))
        raise InputError(f"cannot load {method}: {type(error).__name__}: {error}{where}") from error
    if not (isinstance(found, type) and issubclass(found, kinds)):
        wanted = " or ".join(f"densebench.{kind.__name__}" for kind in kinds)
        raise InputError(f"{method} is not a subclass of {wanted}")
    if lacking := getattr(found, "__abstractmethods__", ()):
        raise InputError(f"{method} lacks {', '.join(sorted(lacking))}")
    return found


def with_options(method: T, options: Mapping[str, Any] | None) -> T:
    """A subclass whose `options` are the class's own and these."""
    if not options:
        return method
    merged = {**getattr(method, "options", {}), **options}
    return type(method)(method.__name__, (method,), {"options": merged})


def place_of(error: BaseException, files: list[Path]) -> str:
    """The last line of these files that the error came through, for a message."""
    frames = [f for f in traceback.extract_tb(error.__traceback__) if Path(f.filename) in files]
    return f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""


def _from_file(file: Path, name: str) -> Any:
    classes = {key: value for key, value in vars(load_file(file)).items() if callable(value)}
    return classes[name if name in classes else match_name(f"class in {file.name}", name, classes)]


def undeclared_options(method: type, options: Mapping[str, Any] | None) -> tuple[str, ...]:
    """A warning for each option that is not in the class's own `options`, as it may be misspelt."""
    declared = list(getattr(method, "options", ()))
    known = f"it declares {', '.join(map(str, declared)) or 'none'}"
    unknown = [name for name in options or () if name not in declared]
    return tuple(f"{method.__name__} has no option {name!r}: {known}" for name in unknown)
