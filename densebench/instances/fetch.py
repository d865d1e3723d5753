"""Get a problem: from the cache, or else from the first source that has it whole."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path

from densebench import stored
from densebench.errors import InputError
from densebench.files import sha256_of
from densebench.formats.mps_stamp import problem_sha256
from densebench.formats.mps_writer import write_mps
from densebench.instances.cache import Note, format_for
from densebench.instances.catalogue import Entry, catalogue
from densebench.instances.convert import convert
from densebench.instances.download import Unavailable
from densebench.instances.generator import generate
from densebench.instances.origin import Origin
from densebench.instances.presets import GENERATED
from densebench.instances.problem import Identity, Problem, file_problem
from densebench.instances.sources import Sources

HOW_TO_SUPPLY = (
    "To supply a problem, pass --mirror or set DENSEBENCH_MIRROR: a folder or URL that holds "
    "NAME.mps or the file named above, or a Linf.zip from http://www-eio.upc.es/~jcastro/data.html."
)


class NotAvailable(Exception):
    def __init__(self, name: str, file: str, tried: list[str]) -> None:
        super().__init__("\n  ".join([f"{name} ({file}) is not available. Tried:", *tried]))


class Fetcher:
    def __init__(self, sources: Sources, warn: Callable[[str], None]) -> None:
        self.sources, self.cache, self.warn = sources, sources.cache, warn

    def get(self, wanted: str | Path | Entry) -> Problem:
        """`wanted` is a file, or a name as it is properly spelt. Raises NotAvailable."""
        if isinstance(wanted, Path):
            return file_problem(wanted)
        entry = wanted if isinstance(wanted, Entry) else catalogue().get(wanted)
        name = entry.name if entry else str(wanted)
        self.cache.sweep()
        note = self._cached(name, quiet=True)
        if note is None:
            with self.cache.workspace(name) as scratch:
                if (note := self._cached(name, quiet=False)) is None:  # or another fetch got it
                    target = scratch / "problem.mps"
                    note = self._obtain(entry, target) if entry else _generate(name, target)
                    self.cache.add(name, target, note, self.warn)
        self.cache.stamp(name, note)
        for warning in note.warnings:
            self.warn(f"{name}: {warning}")
        identity = Identity(
            name, problem_sha256(self.cache.path(name)), note.origin,
            note.source, note.source_sha256, optimum=entry.optimum if entry else None,
            binding=bool(entry and entry.confirmed and note.origin.verified),
            warnings=note.warnings,
        )  # fmt: skip
        return Problem(identity, self.cache.path(name))

    def _cached(self, name: str, quiet: bool) -> Note | None:
        try:
            note = self.cache.note(name)
        except stored.Damaged as damage:
            if not quiet:
                self.warn(f"the cache's {name} is damaged ({damage}); getting it again")
            return None
        stale = note and name in GENERATED and note.source != repr(GENERATED[name])
        return None if stale else note

    def _obtain(self, entry: Entry, target: Path) -> Note:
        tried: list[str] = []
        for label, attempt in self.sources.attempts(entry, target.parent):
            try:
                note = convert(entry, attempt(), target, self.sources.downloader.limits)
            except (Unavailable, InputError) as failure:
                reason = str(failure).replace(os.fspath(target), "its content")
                tried.append(f"{label}: {reason}")
                continue
            if tried:
                taken = f"{entry.name}: fell back on {label} ({note.origin.in_words}). Tried first:"
                self.warn("\n  ".join([taken, *tried]))
            return note
        self.cache.note_missing(entry.name)
        raise NotAvailable(entry.name, " or ".join(one.file for one in entry.sources), tried)


def _generate(name: str, target: Path) -> Note:
    write_mps(generate(GENERATED[name], name), target)
    recipe = repr(GENERATED[name])
    digest = hashlib.sha256(recipe.encode()).hexdigest()
    return Note(format_for(Origin.GENERATED), Origin.GENERATED, recipe, digest, sha256_of(target))
