"""A verdict on one of the paper's claims."""

from dataclasses import dataclass

from densebench.report.table import Table

REPRODUCED, NOT_REPRODUCED, NOT_TESTABLE = "reproduced", "not reproduced", "not testable"


@dataclass(frozen=True)
class Verdict:
    claim: str
    rule: str
    tests: list[bool]  # one for each case that the records let us test
    figures: list[Table]

    @property
    def word(self) -> str:
        if not self.tests:
            return NOT_TESTABLE
        return REPRODUCED if all(self.tests) else NOT_REPRODUCED

    @property
    def basis(self) -> str:
        if not self.tests:
            return "the records lack the runs that the rule needs"
        return f"holds in {sum(self.tests)} of {len(self.tests)} cases"


def figures(
    header: list[str], rows: list[list[str]], title: str = "", text: int = 1
) -> list[Table]:
    return [Table("", title, header, rows, text_columns=text)] if rows else []


def yes_no(holds: bool) -> str:
    return "yes" if holds else "no"
