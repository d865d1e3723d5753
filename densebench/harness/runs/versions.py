"""The versions of a method among some records, and the copy that a folder keeps of each source."""

import shutil
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from densebench.common.errors import InputError
from densebench.common.files import replacing
from densebench.common.text import listed
from densebench.harness.runs.job import Job
from densebench.harness.runs.record import Record, Run
from densebench.harness.runs.store import Store
from densebench.solver.methods import PEERS, method_files
from densebench.solver.status import Status
from densebench.solver.user_files import version_of, with_neighbours

HASH_SHOWN = 8
AGES = {"newest": 0, "previous": 1}


def version(record: Record) -> str:
    """A peer's release, or the hash of a user's files."""
    if (method := record.run.method) in PEERS:
        return record.versions.get(method.partition("-")[0].replace("highs", "highspy"), "")
    return record.run.method_sha256[:HASH_SHOWN]


def newest_versions(records: Iterable[Record]) -> dict[str, str]:
    return {r.run.method: version(r) for r in sorted(records, key=lambda r: r.last_wanted)}


def ages(records: list[Record]) -> list[int]:
    """For each record, how many versions of its user's method have been run since its own."""
    hashes: dict[str, list[str]] = defaultdict(list)  # the newest first
    for record in sorted(records, key=lambda record: record.last_wanted)[::-1]:
        if record.run.method_sha256 not in hashes[record.run.method]:
            hashes[record.run.method].append(record.run.method_sha256)
    return [hashes[record.run.method].index(record.run.method_sha256) for record in records]


def superseded(records: list[Record]) -> set[str]:
    """The keys of the runs that the newest version of their method has done too."""
    newest = newest_versions(records)
    done = [r for r in records if version(r) == newest[r.run.method]]
    keys = {replace(r.run, method_sha256="").key for r in done if r.outcome.status != Status.ERROR}
    return {r.run.key for r in records if replace(r.run, method_sha256="").key in keys}


def keep_sources(store: Store, jobs: Iterable[Job]) -> None:
    """As plain files, which can be run where they are. An archive of runs does not take them."""
    for method, run in {job.method: job.run for job in jobs if job.run.method_sha256}.items():
        if _is_kept(store, run):
            continue
        files = method_files(method)
        for file in files:
            copy = _kept_file(store, run).parent / file.relative_to(files[0].parent)
            with replacing(copy, store.warn) as scratch:
                shutil.copy(file, scratch)


def source_of(store: Store, records: list[Record], wanted: str) -> list[Path]:
    """The method's file and its neighbours. `wanted` starts a version's hash, or is in AGES."""
    wanted = wanted.strip().lower()
    own = [record for record in records if record.run.method_sha256]
    found = {
        record.run.method_sha256: record.run
        for record, age in zip(own, ages(own), strict=True)
        if AGES.get(wanted) == age or record.run.method_sha256.startswith(wanted)
    }
    if len(found) != 1:
        stored = listed(sorted({f"{version(r)} of {r.run.method}" for r in own}) or ["none"])
        fit = "several versions fit" if found else "no version fits"
        raise InputError(f"{fit} {wanted!r}. The listed runs have {stored}")
    (run,) = found.values()
    if not _is_kept(store, run):
        raise InputError(f"{store.folder} does not hold the source of that version")
    return with_neighbours(_kept_file(store, run))


def _kept_file(store: Store, run: Run) -> Path:
    name = Path(run.method.rpartition(":")[0]).name
    return store.folder / "sources" / run.method_sha256[:HASH_SHOWN] / name


def _is_kept(store: Store, run: Run) -> bool:
    file = _kept_file(store, run)
    return file.is_file() and version_of(file) == run.method_sha256
