"""A problem that is ready to solve: a file, and where it came from."""

import os
from dataclasses import dataclass
from pathlib import Path

from densebench.errors import InputError
from densebench.instances.catalogue import problem_name
from densebench.instances.origin import Origin
from densebench.lp.mps_stamp import problem_sha256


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
        suffixes = {
            ".mps",
            ".sif",
            ".gz",
            ".bz2",
            ".xz",
            ".zip",
            ".tar",
            ".tgz",
            ".emps",
            ".lp",
            ".txt",
        }
        if Path(given).name != given or path.suffix.lower() in suffixes:
            raise InputError(f"the file {path} does not exist") from None
        raise


def file_problem(path: Path) -> Problem:
    name = os.fsencode(path.name).decode(errors="replace")
    try:
        return Problem(Identity(name, problem_sha256(path), Origin.FILE), path.resolve())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
