"""A results folder: one JSON file a run, each written whole or not at all.

An archive of a folder can be read in its place.
"""

import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout

from densebench import stored
from densebench.bench.archive import read_archive
from densebench.bench.record import FORMAT, Absence, Record, Run
from densebench.errors import InputError
from densebench.files import require_writable, safe_stem, write_text

T = TypeVar("T")


@dataclass(frozen=True)
class Contents:
    records: list[Record]
    absent: list[str]


class Store:
    def __init__(self, folder: Path, warn: Callable[[str], None]) -> None:
        self.folder, self.warn = folder, warn

    def path(self, run: Run) -> Path:
        name = f"{safe_stem(run.problem.name)}.{safe_stem(run.method)}.{run.key}.json"
        return self.folder / "records" / name

    def log_path(self, run: Run) -> Path:
        return self.folder / "logs" / self.path(run).with_suffix(".log").name

    def prepare(self) -> None:
        """Find out now, not after an hour's run, that the folder is full or read-only."""
        require_writable(self.folder / "records" / "probe")

    def load(self, run: Run) -> Record | None:
        path = self.path(run)
        if not path.exists():
            return None
        try:
            return stored.load(path, Record, FORMAT)
        except stored.Damaged as damage:
            self.warn(f"{path} is damaged ({damage}); that run is done again")
            with suppress(OSError):
                path.replace(path.with_suffix(".damaged"))
            return None

    @contextmanager
    def claim(self, run: Run) -> Iterator[bool]:
        """Whether the run is ours to do. A claim ends with its process, however that ends."""
        with ExitStack() as stack:
            try:
                (self.folder / ".locks").mkdir(exist_ok=True)
                stack.enter_context(FileLock(self.folder / ".locks" / run.key, timeout=0))
                claimed = True
            except Timeout:
                claimed = False
            except OSError as error:
                raise InputError(f"cannot lock a file in {self.folder}: {error}") from error
            yield claimed

    def add(self, record: Record, log: str = "") -> None:
        path = self.path(record.run)
        try:
            stored.save(path, record)
        except InputError as error:
            try:
                rescued = Path(tempfile.mkdtemp(prefix="densebench-")) / path.name
                stored.save(rescued, record)
            except (InputError, OSError):
                raise error from None
            raise InputError(f"{error}. The record is kept in {rescued}: move it there") from None
        if log:
            write_text(self.log_path(record.run), log)
        elif self.log_path(record.run).exists():
            self.log_path(record.run).unlink()

    def files(self) -> list[tuple[Path, Record]]:
        if not self.folder.exists():
            raise InputError(
                f"there is no results folder {self.folder}: `densebench run` makes one"
            )
        return [(path, record.migrated()) for path, record in self._read_all("records", Record)]

    def by_series(self) -> dict[str, list[tuple[Path, Record]]]:
        series = defaultdict(list)
        for path, record in self.files():
            series[record.run.series].append((path, record))
        return series

    def set_aside(self, files: list[tuple[Path, Record]]) -> None:
        """Into `replaced/`, which no report reads. One that has been done again meanwhile stays."""
        for path, record in files:
            with suppress(stored.Damaged, FileNotFoundError):
                if stored.load(path, Record, FORMAT).finished == record.finished:
                    (self.folder / "replaced").mkdir(exist_ok=True)
                    for file in (path, self.log_path(record.run)):
                        file.replace(self.folder / "replaced" / file.name)

    def remove(self, files: list[tuple[Path, Record]]) -> None:
        for path, record in files:
            path.unlink(missing_ok=True)
            self.log_path(record.run).unlink(missing_ok=True)

    def note_absence(self, name: str) -> None:
        stored.save(self.folder / "absent" / f"{safe_stem(name)}.json", Absence(FORMAT, name))

    def read(self) -> Contents:
        absent = [absence.problem for _, absence in self._read_all("absent", Absence)]
        return Contents([record for _, record in self.files()], absent)

    def _read_all(self, part: str, kind: type[T]) -> Iterator[tuple[Path, T]]:
        loose = [(path, None) for path in sorted((self.folder / part).glob("*.json"))]
        for path, data in read_archive(self.folder, part) if self.folder.is_file() else loose:
            try:
                yield path, stored.load(path, kind, FORMAT, data)
            except stored.Damaged as damage:
                self.warn(f"skipped {path}, which is damaged ({damage})")
            except stored.NewerFormat as newer:
                self.warn(f"skipped: {newer}")
