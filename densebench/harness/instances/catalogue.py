"""The public problems that densebench knows by name."""

from dataclasses import dataclass
from functools import cache

from densebench.common.errors import match_name
from densebench.common.files import shipped_table
from densebench.harness.instances.origin import Origin
from densebench.harness.instances.presets import APPLICATIONS, GENERATED

SUITES = ("paper", "castro", "netlib", "dense", "dense-large", "applications")


@dataclass(frozen=True)
class Source:
    origin: Origin
    file: str
    url: str
    git_blob_sha1: str  # empty where none is known
    listed: tuple[int, str] | None = None  # its bytes and SHA-256, by a third party's list


@dataclass(frozen=True)
class Entry:
    name: str
    suites: tuple[str, ...]
    file: str
    url: str
    git_blob_sha1: str
    optimum: float | None = None
    confirmed: bool = False  # False: missing the optimum is a warning, not a wrong answer
    shape: tuple[int, int] | None = None  # rows and columns of the LP
    further: tuple[Source, ...] = ()

    @property
    def is_table(self) -> bool:
        """One of Castro's, whose pinned file is the L2 form."""
        return self.file.endswith(".SIF")

    @property
    def short_names(self) -> list[str]:
        """Of a table, in lower case: UPC's and CUTEst's."""
        return [self.name.lower().removeprefix("linf_"), self.file.lower().removesuffix(".sif")]

    @property
    def sources(self) -> list[Source]:
        """A copy of UPC's LP comes before the files from which that is rebuilt."""
        origin = Origin.REBUILT if self.is_table else Origin.PINNED
        pinned = Source(origin, self.file, self.url, self.git_blob_sha1)
        return sorted([pinned, *self.further], key=lambda source: source.origin.is_l2)


@cache
def catalogue() -> dict[str, Entry]:
    further = shipped_table("sources.csv")
    return {
        row["name"]: Entry(
            name=row["name"],
            suites=tuple(row["suites"].split()),
            file=row["file"],
            url=row["url"],
            git_blob_sha1=row["git_blob_sha1"],
            optimum=float(row["optimum"]) if row["optimum"] else None,
            confirmed=row["confirmed"] == "yes",
            shape=(int(row["rows"]), int(row["columns"])) if row["rows"] else None,
            further=tuple(_source(one) for one in further if one["name"] == row["name"]),
        )
        for row in shipped_table("catalogue.csv")
    }


def _source(row: dict[str, str]) -> Source:
    listed = (int(row["bytes"]), row["sha256"]) if row["sha256"] else None
    return Source(Origin(row["origin"]), row["file"], row["url"], row["git_blob_sha1"], listed)


def suites() -> dict[str, list[str]]:
    members: dict[str, list[str]] = {name: [] for name in SUITES}
    for entry in catalogue().values():
        for suite in entry.suites:
            members[suite].append(entry.name)
    return members | {"applications": list(APPLICATIONS)}


def suite_members(given: str) -> list[str]:
    return suites()[match_name("suite", given, suites())]


def problem_name(given: str) -> str:
    return match_name("problem", given, [*catalogue(), *GENERATED])
