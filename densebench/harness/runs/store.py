"""A results folder: one JSON file a run, each written whole or not at all.

An archive of a folder can be read in its place.
"""

import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

from filelock import FileLock, Timeout

from densebench.common.errors import InputError
from densebench.common.files import require_writable, safe_stem, unused, write_text
from densebench.harness import versioned_json
from densebench.harness.runs.archive import read_archive
from densebench.harness.runs.migration import migrated
from densebench.harness.runs.record import FORMAT, Absence, Record, Reused, Run, Version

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
        return self._log_of(self.path(run))

    def prepare(self) -> None:
        """Find out now, not after an hour's run, that the folder is full or read-only."""
        require_writable(self.folder / "records" / "probe")

    def load(self, run: Run) -> Record | None:
        path = self.path(run)
        if not path.exists():
            return None
        try:
            return migrated(versioned_json.load(path, Record, FORMAT))
        except versioned_json.Damaged as damage:
            self.warn(f"{path} is damaged ({damage}); that run is done again")
            with suppress(OSError):
                path.replace(unused(path.with_suffix(".damaged")))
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
            self._move(path, "replaced")  # such as a crash, which this run has tried again
            versioned_json.save(path, record)
        except (InputError, OSError) as error:
            try:
                rescued = Path(tempfile.mkdtemp(prefix="densebench-")) / path.name
                versioned_json.save(rescued, record)
            except (InputError, OSError):
                raise error from None
            raise InputError(f"{error}. The record is kept in {rescued}: move it there") from None
        if log:
            write_text(self.log_path(record.run), log)

    def files(self, part: str = "records") -> list[tuple[Path, Record]]:
        """`part` can also be `replaced`, which no report reads."""
        if not self.folder.exists():
            raise InputError(
                f"there is no results folder {self.folder}: `densebench run` makes one"
            )
        notes = self._read_all("versions", Version)
        wanted = {(one.method, one.method_sha256): one.wanted for _, one in notes}

        def dated(record: Record) -> Record:
            when = wanted.get((record.run.method, record.run.method_sha256), "")
            return Reused(**vars(record), wanted=when) if when > record.finished else record

        return [(path, dated(migrated(record))) for path, record in self._read_all(part, Record)]

    def set_aside(self, files: list[tuple[Path, Record]]) -> None:
        for path, _ in files:
            self._move(path, "replaced")

    def set_aside_series(self, runs: Iterable[Run]) -> int:
        """All that could enter one median with these runs. Returns how many there were."""
        series = {run.series for run in runs}
        files = [(path, record) for path, record in self.files() if record.run.series in series]
        self.set_aside(files)
        return len(files)

    def restore(self, files: list[tuple[Path, Record]]) -> int:
        """They change places with the present runs. Of several of one run, the last is taken."""
        latest = {record.run.key: (path, record) for path, record in files}
        self.set_aside_series(record.run for _, record in latest.values())
        self.end_forcing()
        for path, record in latest.values():
            self._move(path, "records", self.path(record.run).name)
        return len(latest)

    def _move(self, path: Path, part: str, name: str = "") -> None:
        """With its log, and never onto another record."""
        target = unused(self.folder / part / (name or path.name))
        for old, new in ((path, target), (self._log_of(path), self._log_of(target))):
            if old.exists():
                new.parent.mkdir(exist_ok=True)
                old.replace(new)

    def _log_of(self, path: Path) -> Path:
        folder = self.folder / "logs" if path.parent.name == "records" else path.parent
        return folder / path.with_suffix(".log").name

    def remove(self, files: list[tuple[Path, Record]]) -> None:
        for path, _ in files:
            path.unlink(missing_ok=True)
            self._log_of(path).unlink(missing_ok=True)

    def note_versions(self, runs: Iterable[Run]) -> None:
        """So that a version is the newest again after an edit has been undone."""
        now = datetime.now(UTC).isoformat(timespec="milliseconds")
        versions = {(run.method, run.method_sha256) for run in runs if run.method_sha256}
        for method, version in versions:
            path = self.folder / "versions" / f"{safe_stem(method)}.{version[:16]}.json"
            versioned_json.save(path, Version(FORMAT, method, version, now))

    def begin_forcing(self, runs: list[Run]) -> None:
        """Sets the earlier runs aside, unless this very batch was begun and did not finish."""
        batch = sha256("".join(sorted(run.key for run in runs)).encode()).hexdigest()[:16]
        unfinished = self.folder / ".locks" / f"force-{batch}"
        if unfinished.exists():
            self.warn("resuming the same --force, which was interrupted")
        else:
            if count := self.set_aside_series(runs):
                self.warn(f"{count} earlier run(s) are set aside: see `densebench runs --replaced`")
            write_text(unfinished, "")

    def end_forcing(self) -> None:
        """After a batch has run to its end, or a restore, the next --force begins anew."""
        for unfinished in self.folder.glob(".locks/force-*"):
            unfinished.unlink(missing_ok=True)

    def note_absence(self, name: str) -> None:
        versioned_json.save(
            self.folder / "absent" / f"{safe_stem(name)}.json", Absence(FORMAT, name)
        )

    def read(self) -> Contents:
        absent = [absence.problem for _, absence in self._read_all("absent", Absence)]
        return Contents([record for _, record in self.files()], absent)

    def _read_all(self, part: str, kind: type[T]) -> Iterator[tuple[Path, T]]:
        loose = [(path, None) for path in sorted((self.folder / part).glob("*.json"))]
        for path, data in read_archive(self.folder, part) if self.folder.is_file() else loose:
            try:
                yield path, versioned_json.load(path, kind, FORMAT, data)
            except versioned_json.Damaged as damage:
                self.warn(f"skipped {path}, which is damaged ({damage})")
            except versioned_json.NewerFormat as newer:
                self.warn(f"skipped: {newer}")
