"""A problem that is ready to solve: a file, and where it came from."""

import glob
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from densebench.common.errors import InputError
from densebench.formats.limits import Limits
from densebench.formats.mps_stamp import problem_sha256
from densebench.formats.source import require_within_limit
from densebench.harness.instances.catalogue import problem_name
from densebench.harness.instances.origin import Origin

FILE_ENDINGS = ".mps .sif .gz .bz2 .xz .zip .tar .tgz .emps .lp .txt".split()  # noqa: SIM905
MPS_NAME = re.compile(r"\.(e?mps|sif|lp)(\.(gz|bz2|xz|zip|tar|tgz))*$", re.IGNORECASE)


@dataclass(frozen=True)
class Identity:
    """What a record says of its problem. It holds no path."""

    name: str
    sha256: str  # of the file that was solved, without the stamp of our own writer
    origin: Origin
    source: str = ""  # the file that this one was made from
    source_sha256: str = ""
    optimum: float | None = None
    binding: bool = False  # missing the optimum makes an answer WRONG
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Problem:
    identity: Identity
    path: Path


def names_or_paths(given: Iterable[str], base: Path = Path()) -> list[str | Path]:
    """As `name_or_path`, and a folder or a glob stands for its files."""
    found: list[str | Path] = []
    for one in given:
        path = base / os.path.expanduser(one)  # noqa: PTH111
        if one and os.path.isdir(path) and not _is_name(one):  # noqa: PTH112
            files = [file for file in _files(path, "*") if MPS_NAME.search(file.name)]
            lack = f"the folder {path} has no .mps, .emps, .sif or .lp file; a glob can name others"
        elif re.search(r"[*?[]", one) and not os.path.lexists(path):
            files, lack = _files(base, os.path.expanduser(one)), f"no file matches {path}"  # noqa: PTH111
        else:
            found.append(name_or_path(one, base))
            continue
        if not files:
            raise InputError(lack)
        found += files
    return found


def name_or_path(given: str, base: Path = Path()) -> str | Path:
    """A known name, in any letter case, or else a file. Write `./afiro` for a file of that name."""
    try:
        return problem_name(given)
    except InputError:
        path = base / os.path.expanduser(given)  # noqa: PTH111 (Path raises for an unknown ~user)
        if os.path.isfile(path):  # noqa: PTH113 (Path raises for a name that is too long)
            return path
        if given and os.path.lexists(path):
            raise InputError(f"{path} is a folder or a pipe, not a file") from None
        if Path(given).name != given or path.suffix.lower() in FILE_ENDINGS:
            raise InputError(f"the file {path} does not exist") from None
        raise


def _is_name(given: str) -> bool:
    try:
        return bool(problem_name(given))
    except InputError:
        return False


def _files(folder: Path, pattern: str) -> list[Path]:
    names = glob.glob(pattern, root_dir=folder, recursive=True)  # noqa: PTH207 (skips hidden files)
    return [folder / name for name in sorted(names) if (folder / name).is_file()]


def file_problem(path: Path) -> Problem:
    name = os.fsencode(path.name).decode(errors="replace")
    require_within_limit(path, Limits.from_environment())  # before the time is spent on its hash
    try:
        return Problem(Identity(name, problem_sha256(path), Origin.FILE), path.resolve())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
