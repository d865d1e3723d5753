"""The cache: NAME.mps, a plain MPS file, with its origin and hash beside it in NAME.json."""

import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import platformdirs
from filelock import FileLock

from densebench.common.errors import InputError
from densebench.common.files import set_aside, sha256_of
from densebench.formats.mps_stamp import add_stamp, problem_sha256
from densebench.harness import versioned_json
from densebench.harness.instances.origin import Origin

FORMAT = 2


@dataclass(frozen=True)
class Note:
    format: int
    origin: Origin
    source: str
    source_sha256: str
    sha256: str
    warnings: tuple[str, ...] = ()


class Cache:
    def __init__(self, folder: Path | None = None) -> None:
        default = os.environ.get("DENSEBENCH_CACHE") or platformdirs.user_cache_dir("densebench")
        self.folder = Path(folder or default).expanduser().absolute()

    def path(self, name: str) -> Path:
        return self.folder / f"{name}.mps"

    def note(self, name: str) -> Note | None:
        """None if there is no entry. Raises Damaged if the entry is not whole."""
        note_path = self.folder / f"{name}.json"
        if not os.path.lexists(note_path):
            return None
        note = versioned_json.load(note_path, Note, FORMAT)
        try:
            # The second matches where `stamp` was stopped between the file and its note.
            if all(of(self.path(name)) != note.sha256 for of in (sha256_of, problem_sha256)):
                raise versioned_json.Damaged("its hash has changed")
        except OSError as error:
            raise versioned_json.Damaged(error.strerror) from error
        return note

    def _missing_mark(self, name: str) -> Path:
        """An empty folder, which says that the last fetch found no source with the problem."""
        return self.folder / ".missing" / name

    def note_missing(self, name: str) -> None:
        self._missing_mark(name).mkdir(parents=True, exist_ok=True)

    def is_missing(self, name: str) -> bool:
        """Whether a fetch has failed to get the problem, and none has got it since."""
        return self._missing_mark(name).exists() and not self.path(name).exists()

    @contextmanager
    def workspace(self, name: str) -> Iterator[Path]:
        """An empty scratch folder, held by one process at a time for each name."""
        try:
            locks = self.folder / ".locks"
            locks.mkdir(parents=True, exist_ok=True)
            with (
                FileLock(locks / f"{name}.lock"),
                tempfile.TemporaryDirectory(prefix=f"{name}@", dir=locks) as scratch,
            ):
                yield Path(scratch)
        except OSError as error:
            raise InputError(
                f"cannot write to the cache {self.folder}: {error.strerror or error}. "
                "Choose another with --cache"
            ) from error

    def sweep(self) -> None:
        """Remove the workspaces that nobody holds, which killed fetches left."""
        with suppress(OSError):
            for scratch in list(self.folder.glob(".locks/*@*")):
                lock = scratch.with_name(f"{scratch.name.rpartition('@')[0]}.lock")
                with suppress(TimeoutError), FileLock(lock, timeout=0):
                    shutil.rmtree(scratch, ignore_errors=True)

    def stamp(self, name: str, note: Note) -> None:
        """Let Clp read a table that we wrote without the stamp. A read-only cache is left alone."""
        if note.origin in (Origin.REBUILT, Origin.GENERATED):
            with suppress(InputError):
                if add_stamp(self.path(name)):
                    stamped = replace(note, sha256=sha256_of(self.path(name)))
                    versioned_json.save(self.folder / f"{name}.json", stamped)

    def add(self, name: str, file: Path, note: Note, say: Callable[[str], None]) -> None:
        """Move `file`, from this name's workspace, into place."""
        try:
            ours = self.note(name) is not None
        except versioned_json.Damaged:
            ours = False
        for path in () if ours else (self.path(name), self.folder / f"{name}.json"):
            set_aside(path, say)  # it may be the user's own, or hold their edits
        file.replace(self.path(name))
        versioned_json.save(self.folder / f"{name}.json", note)
        shutil.rmtree(self._missing_mark(name), ignore_errors=True)
