"""A verdict on one of the paper's claims."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from densebench.harness.report.table import Table
from densebench.solver.check.optimum import PLAIN_TOLERANCE, TOLERANCE

REPRODUCED, NOT_REPRODUCED, NOT_TESTABLE = "reproduced", "not reproduced", "not testable"
INCONCLUSIVE, PARTLY, NOT_COMPARABLE = "inconclusive", "partly reproduced", "not comparable"
LACKING = "It needs more runs."
NEAR = "near its line"
# The errors up to which a plain run is taken as solved. The first gives the verdict.
LIMITS = (PLAIN_TOLERANCE, 1e-5, TOLERANCE)

Finding = bool | None  # whether a claim holds in one case; None if noise leaves that open
WORDS = {True: REPRODUCED, False: NOT_REPRODUCED, None: INCONCLUSIVE}


@dataclass(frozen=True)
class Verdict:
    claim: str
    rule: str
    word: str = NOT_TESTABLE
    basis: str = LACKING
    figures: list[Table] = field(default_factory=list)
    caveat: str = ""  # what changes how the word reads; it is shown beside the word
    scope: str = ""  # to which the word is limited
    near: bool = False  # another machine could well give another word
    parts: dict[str, str] = field(default_factory=dict)  # its word against each rival

    @property
    def is_judged(self) -> bool:
        return self.word not in (NOT_TESTABLE, NOT_COMPARABLE)

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.word, self.scope, NEAR if self.near else "")))


def all_of(found: Iterable[Finding]) -> Finding:
    found = list(found)
    return False if False in found else None if None in found else True


def how_many(found: list[Finding]) -> str:
    """As in "3 of 6 LPs"."""
    undecided = f", and is open on {found.count(None)}" if None in found else ""
    return f"{found.count(True)} of {len(found)} LPs{undecided}"


def figures(header: list[str], rows: list[list[str]], text_columns: int = 1) -> list[Table]:
    return [Table("", "", header, rows, text_columns=text_columns)] if rows else []


def yes_no(holds: Finding) -> str:
    return "open" if holds is None else "yes" if holds else "no"
