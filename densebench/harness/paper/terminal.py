"""What the terminal shows of the report on the paper: its tables, and a line for each claim."""

from densebench.common.text import printable, wrapped
from densebench.harness.paper.tables import IN_BRACKETS
from densebench.harness.paper.verdict import Verdict
from densebench.harness.report.table import BEST, Table


def screen(tables: list[Table], judged: list[Verdict]) -> list[str]:
    """Blocks of text. The notes that the tables share stand once, below the last."""
    notes = [IN_BRACKETS] if any(IN_BRACKETS in table.notes for table in tables) else []
    notes += [f"The strategies ran under {one.iteration}." for one in tables[:1] if one.iteration]
    notes += [f"{BEST}."] if any(table.has_best for table in tables) else []
    notes += dict.fromkeys(footnote for table in tables for footnote in table.footnotes)
    blocks = [f"{wrapped(printable(table.heading))}\n{table.body()}\n" for table in tables]
    blocks[-1] += "".join(f"{wrapped(note)}\n" for note in notes)
    lines = [f"{n}. {verdict.claim}: {verdict.label}" for n, verdict in enumerate(judged, 1)]
    return [*blocks, wrapped("\n".join(lines), "   ")]
