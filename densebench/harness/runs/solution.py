"""The solution file: values by name, as JSON, or as CSV when the file's name ends in .csv."""

import csv
import io
import json
import os
import re
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from densebench.common.errors import InputError
from densebench.common.files import COMPRESSORS, is_stream, plain_ending, unused, write_text
from densebench.common.text import csv_text
from densebench.formats.source import DAMAGE
from densebench.solver.ipm.result import Result
from densebench.solver.status import SOLVED, Status

OUR_START = re.compile(
    rb'(?:\{\n "status": "|kind,name,value\nstatus,,)([A-Z]+)(?:",\n "|\n)objective'
)


def write_solution(path: Path, result: Result) -> None:
    unverified = result.status not in SOLVED and result.x is not None and result.check
    values = result.by_name if result.status in SOLVED or unverified else {}
    objective = result.objective if result.status is Status.OPTIMAL else None
    head: dict[str, object] = {"status": result.status, "objective": objective}
    if unverified:
        head |= {"verified": False, "message": result.message}
        values = {"errors": {n: min(e, 1e308) for n, e in asdict(unverified).items()}, **values}
    _write(path, head, values)


def _write(path: Path, head: Mapping[str, object], values: dict[str, dict[str, float]]) -> None:
    if plain_ending(path) != ".csv":
        text = json.dumps({**head, **values}, indent=1, ensure_ascii=False)
        return write_text(path, text + "\n")
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([("kind", "name", "value"), *((kind, "", v) for kind, v in head.items())])
    for kind, named in values.items():
        writer.writerows((kind, csv_text(name), value) for name, value in named.items())
    write_text(path, out.getvalue())


class Awaited:
    """The file that a solve is to write. From now on, however that ends, it has no older answer."""

    def __init__(self, path: Path) -> None:
        self.path, self._real = path, Path(os.path.realpath(path))
        self._older: Path | None = None  # a copy of what was there
        self._older_status = _status_in(path)
        if not is_stream(path) and path.is_file() and path.stat().st_size:
            self._older = unused(self._real.parent / "set-aside" / self._real.name)
            try:
                self._older.parent.mkdir(exist_ok=True)
                shutil.copy2(path, self._older)
            except OSError as error:
                raise InputError(f"cannot move {path} out of the way: {error.strerror}") from error
            self._write_status(Status.UNKNOWN, "the solve has not ended")

    def never_started(self) -> None:
        """The older file is put back."""
        if self._older:
            self._older.replace(self._real)
            self._tidy()

    def ended(self, status: Status, message: str, say: Callable[[str], None]) -> None:
        """A worker that has died has written nothing, so its status is written here."""
        if not is_stream(self.path) and _status_in(self.path) != status:
            self._write_status(status, message)
        if not self._older:
            return
        was_verified = self._older_status in set(SOLVED) - {status}
        if not self._older_status or (was_verified and status is not Status.OPTIMAL):
            say(f"{self.path} was in the way, and is now {self._older}")
        else:  # a solution of ours, and the new one is at least as good
            self._older.unlink()
            self._tidy()

    def _write_status(self, status: Status, message: str) -> None:
        head = {"status": status, "objective": None, "verified": False, "message": message}
        _write(self.path, head, {})

    def _tidy(self) -> None:
        with suppress(OSError):
            (self._real.parent / "set-aside").rmdir()


def _status_in(path: Path) -> str | None:
    """None unless it is a solution of ours."""
    if is_stream(path):
        return None
    compressor = COMPRESSORS.get(path.suffix.lower())
    with suppress(*DAMAGE), path.open("rb") as file:
        if ours := OUR_START.match((compressor(file, "rb") if compressor else file).read(100)):
            return ours[1].decode()
    return None
