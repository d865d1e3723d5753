"""Get a problem: from the cache, or else from the first source that has it whole."""

import hashlib
import os
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Self

from densebench.common.errors import InputError
from densebench.common.files import sha256_of
from densebench.common.text import listed, named_or_counted
from densebench.formats.mps_stamp import has_stamp, problem_sha256
from densebench.formats.mps_writer import write_mps
from densebench.harness import versioned_json
from densebench.harness.instances.cache import FORMAT, Note
from densebench.harness.instances.catalogue import Entry, catalogue
from densebench.harness.instances.convert import convert
from densebench.harness.instances.download import NotFound, Unavailable
from densebench.harness.instances.generator import generate
from densebench.harness.instances.origin import Origin
from densebench.harness.instances.presets import GENERATED
from densebench.harness.instances.problem import Identity, Problem, file_problem
from densebench.harness.instances.sources import MIRROR, Attempt, Sources

HOW_TO_SUPPLY = (
    "To supply a problem, pass --mirror or set DENSEBENCH_MIRROR: a folder or URL that holds "
    "NAME.mps or a file named above, or a Linf.zip from http://www-eio.upc.es/~jcastro/data.html."
)
MOST_NAMED = 3
FALL_BACKS = {
    Origin.UPC: "UPC's file",
    Origin.MITTELMANN: "Mittelmann's copy",
    Origin.REBUILT: "the rebuilt LP",
    Origin.QPLIB: "the rebuilt LP",
    Origin.PINNED: "the catalogue's file",
    Origin.MIRROR: "a mirror's file",
}


class Failure(NamedTuple):
    attempt: Attempt
    reason: str
    is_absence: bool  # the place works, and does not have the file


class NotAvailable(Exception):
    def __init__(self, entry: Entry, kind: str | None, tried: list[str]) -> None:
        how = f" with --source {kind}" if kind and entry.is_table else ""
        files = " or ".join(source.file for source in entry.sources)
        head = f"{entry.name} ({files}) is not available{how}. Tried:"
        super().__init__("\n  ".join([head, *tried]))


class Fetcher:
    """Use it in a `with` block, at whose end it tells of all its fall-backs in one line."""

    def __init__(self, sources: Sources, warn: Callable[[str], None]) -> None:
        self.sources, self.cache, self.warn = sources, sources.cache, warn
        self._taken: dict[str, list[str]] = defaultdict(list)  # the problems, by their fall-back
        self._reasons: dict[str, str] = {}  # the first failure of each place

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if not self._taken:
            return
        taken = [
            f"{what} for {named_or_counted(names, MOST_NAMED)}"
            for what, names in self._taken.items()
        ]
        reasons = "; ".join(f"{place}: {reason}" for place, reason in self._reasons.items())
        self.warn(f"fell back on {listed(taken)} ({reasons})")

    def get(self, wanted: str | Path | Entry) -> Problem:
        """`wanted` is a file, or a name as it is properly spelt. Raises NotAvailable."""
        if isinstance(wanted, Path):
            return file_problem(wanted)
        entry = wanted if isinstance(wanted, Entry) else catalogue().get(wanted)
        name = entry.name if entry else str(wanted)
        self.cache.sweep()
        note = self._cached(name, entry, quiet=True)
        if note is None:
            with self.cache.workspace(name) as scratch:
                note = self._cached(name, entry, quiet=False)  # another fetch may have got it
                if note is None:
                    target = scratch / "problem.mps"
                    note = self._obtain(entry, target) if entry else _generate(name, target)
                    self.cache.add(name, target, note, self.warn)
        self.cache.stamp(name, note)
        for warning in note.warnings:
            self.warn(f"{name}: {warning}")
        identity = Identity(
            name,
            problem_sha256(self.cache.path(name)),
            note.origin,
            note.source,
            note.source_sha256,
            optimum=entry.optimum if entry else None,
            binding=bool(entry and entry.confirmed and note.origin.verified),
            warnings=note.warnings,
        )
        return Problem(identity, self.cache.path(name))

    def _cached(self, name: str, entry: Entry | None, quiet: bool) -> Note | None:
        try:
            note = self.cache.note(name)
        except versioned_json.Damaged as damage:
            if not quiet:
                self.warn(f"the cache's {name} is damaged ({damage}); getting it again")
            return None
        if note is None or (name in GENERATED and note.source != repr(GENERATED[name])):
            return None
        return None if entry and not self._is_wanted(entry, note, self.cache.path(name)) else note

    def _is_wanted(self, entry: Entry, note: Note, file: Path) -> bool:
        """Whether it is of the kind that was asked for."""
        is_loose = note.origin is Origin.MIRROR and "/" not in note.source
        if entry.is_table and self.sources.kind and is_loose and has_stamp(file):
            return False  # a copy from somebody's cache, which can be of either kind
        return self.sources.allows(entry, note.origin)

    def _obtain(self, entry: Entry, target: Path) -> Note:
        failures: list[Failure] = []
        for attempt in self.sources.attempts(entry, target.parent):
            try:
                note = convert(entry, attempt.get(), target, self.sources.downloader.limits)
                if not self._is_wanted(entry, note, target):
                    raise InputError("densebench wrote it, so it is not known to be UPC's")
            except (Unavailable, InputError) as error:
                reason = str(error).replace(os.fspath(target), "its content")
                failures.append(Failure(attempt, reason, isinstance(error, NotFound)))
                continue
            if attempt.place == MIRROR:  # which need not hold a problem in every form
                failures = [failure for failure in failures if not failure.is_absence]
            if failures:
                self._taken[FALL_BACKS[note.origin]].append(entry.name)
            for failure in sorted(failures, key=lambda failure: failure.is_absence):
                self._reasons.setdefault(failure.attempt.place, failure.reason)
            return note
        self.cache.note_missing(entry.name)
        tried = [f"{failure.attempt.address}: {failure.reason}" for failure in failures]
        raise NotAvailable(entry, self.sources.kind, tried)


def _generate(name: str, target: Path) -> Note:
    write_mps(generate(GENERATED[name], name), target)
    recipe = repr(GENERATED[name])
    digest = hashlib.sha256(recipe.encode()).hexdigest()
    return Note(FORMAT, Origin.GENERATED, recipe, digest, sha256_of(target))
