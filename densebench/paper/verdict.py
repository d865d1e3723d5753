"""A verdict on one of the paper's claims."""

from collections.abc import Iterable
from dataclasses import dataclass

from densebench.report.differs import Interval
from densebench.report.table import Table

REPRODUCED, NOT_REPRODUCED, NOT_TESTABLE = "reproduced", "not reproduced", "not testable"
INCONCLUSIVE, PARTLY = "inconclusive", "partly reproduced"

Finding = bool | None  # whether a claim holds in one case; None if noise leaves that open


@dataclass(frozen=True)
class Verdict:
    claim: str
    rule: str
    word: str
    basis: str
    figures: list[Table]

    @classmethod
    def of(
        cls,
        claim: str,
        rule: str,
        found: list[Finding],
        figures: list[Table],
        cases: str = "problems",
    ) -> "Verdict":
        """From a finding for each case that the records let us test."""
        if not found:
            return cls(
                claim, rule, NOT_TESTABLE, "the records lack the runs that it needs", figures
            )
        word = {True: REPRODUCED, False: NOT_REPRODUCED, None: INCONCLUSIVE}[all_of(found)]
        basis = f"holds for {found.count(True)} of {len(found)} {cases}"
        return cls(
            claim, rule, word, basis + f", open for {found.count(None)}" * (None in found), figures
        )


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
