"""A user's Python file with the neighbours that it imports: finding, hashing and loading them."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib import invalidate_caches
from pathlib import Path
from types import ModuleType

from densebench.common.files import PACKAGE_FOLDER, sha256_of

PACKAGE = "_densebench_user"  # the file is loaded as a module of this, for its relative imports


@dataclass
class _Loaded:
    files: list[Path]
    module: ModuleType
    earlier: set[str]  # the modules that were there before it
    version: str = ""  # once it has loaded

    def unload(self) -> None:
        """Another folder, or an edited one, can have other modules under the same names."""
        files = set(map(str, self.files))
        for name in sys.modules.keys() - self.earlier:
            own = getattr(sys.modules[name], "__dict__", {}).get("__file__") in files
            if own or name.partition(".")[0] == PACKAGE:
                del sys.modules[name]
        if (folder := str(self.files[0].parent)) in sys.path:
            del sys.path[-1 - sys.path[::-1].index(folder)]
        invalidate_caches()


_last: _Loaded | None = None


def with_neighbours(file: Path) -> list[Path]:
    """The file, and then each module in or under its folder that it imports, however indirectly."""
    found = [file]
    for one in found:
        for module in _imports(one, file.parent):
            found += [module] if module not in found and module.is_file() else []
    return [file, *sorted(found[1:])]


def _imports(file: Path, root: Path) -> Iterator[Path]:
    """Every file that the imports in `file` could mean."""
    nodes: list[ast.AST] = []
    with suppress(SyntaxError, ValueError, OSError, RecursionError):  # loading it will say so
        nodes = list(ast.walk(ast.parse(file.read_bytes())))
    for node in nodes:
        folder, names = root, []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            folder = file.parents[min(node.level, len(file.parents)) - 1] if node.level else root
            names = [f"{node.module or ''}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Call) and "import" in ast.unparse(node.func):
            names = [str(a.value) for a in node.args[:1] if isinstance(a, ast.Constant)]
        for name in names if folder.is_relative_to(root) else ():
            path = folder
            for part in filter(str.isidentifier, name.split(".")):
                path /= part
                if path == PACKAGE_FOLDER:  # a file beside densebench does not own it
                    break
                yield from (path.with_suffix(".py"), path / "__init__.py")


def version_of(file: Path) -> str:
    """A hash that changes with any of those files. With no neighbour, it is the file's own."""
    hashes = [sha256_of(one) for one in with_neighbours(file)]
    return hashes[0] if len(hashes) == 1 else hashlib.sha256("".join(hashes).encode()).hexdigest()


def load_file(file: Path) -> ModuleType:
    """Its folder goes last on the path, so that no neighbour can hide an installed package."""
    global _last
    version, files = version_of(file), with_neighbours(file)
    if _last and (_last.version, _last.files) == (version, files):
        return _last.module
    if _last:
        _last.unload()
    package, module = ModuleType(PACKAGE), ModuleType(f"{PACKAGE}._main")
    package.__path__, module.__file__, module.__package__ = [str(file.parent)], str(file), PACKAGE
    _last = _Loaded(files, module, set(sys.modules))
    sys.modules.update({PACKAGE: package, module.__name__: module})
    sys.path.append(str(file.parent))
    # Cached bytecode can miss an edit made within the same second, so none is left behind.
    writing, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(file.read_bytes(), str(file), "exec"), vars(module))
    finally:
        sys.dont_write_bytecode = writing
    _last.version = version
    return module
