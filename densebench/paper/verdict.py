"""A verdict on one of the paper's claims."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from densebench.check.optimum import PLAIN_TOLERANCE, TOLERANCE
from densebench.report.differs import Interval
from densebench.report.table import Table

REPRODUCED, NOT_REPRODUCED, NOT_TESTABLE = "reproduced", "not reproduced", "not testable"
INCONCLUSIVE, PARTLY, NOT_COMPARABLE = "inconclusive", "partly reproduced", "not comparable"
LACKING = "the records lack the runs that it needs"
# The errors up to which a plain run is taken as solved. The first gives the verdict.
LIMITS = (PLAIN_TOLERANCE, 1e-5, TOLERANCE)

Finding = bool | None  # whether a claim holds in one case; None if noise leaves that open
WORDS = {True: REPRODUCED, False: NOT_REPRODUCED, None: INCONCLUSIVE}


@dataclass(frozen=True)
class Verdict:
    claim: str
    rule: str
    word: str
    basis: str
    figures: list[Table]
    caveat: str = ""  # what changes how the word reads; it is shown wherever the word is
    scope: str = ""  # to which the word is limited
    parts: dict[str, str] = field(default_factory=dict)  # its word against each rival

    @property
    def is_judged(self) -> bool:
        return self.word not in (NOT_TESTABLE, NOT_COMPARABLE)

    @property
    def label(self) -> str:
        return f"{self.word}, {self.scope}" if self.scope else self.word

    @classmethod
    def of(
        cls, claim: str, rule: str, found: list[Finding], figures: list[Table], **tested: str
    ) -> "Verdict":
        """From a finding for each problem. `tested` sets other fields, if there is any finding."""
        if not found:
            return cls(claim, rule, NOT_TESTABLE, LACKING, figures)
        basis = f"holds for {found.count(True)} of {len(found)} problems"
        basis += f", open for {found.count(None)}" * (None in found)
        fields: dict[str, Any] = {"word": WORDS[all_of(found)], "basis": basis} | tested
        return cls(claim, rule, figures=figures, **fields)


def all_of(found: Iterable[Finding]) -> Finding:
    found = list(found)
    return False if False in found else None if None in found else True


def at_most(interval: Interval, limit: float) -> Finding:
    return True if interval.high <= limit else False if interval.low > limit else None


def figures(
    header: list[str], rows: list[list[str]], title: str = "", text: int = 1
) -> list[Table]:
    return [Table("", title, header, rows, text_columns=text)] if rows else []


def yes_no(holds: Finding) -> str:
    return "open" if holds is None else "yes" if holds else "no"
