"""What the terminal shows of the report on the paper: only what was run, and can be judged."""

from dataclasses import replace

from densebench.paper.claims import overview
from densebench.paper.study import Study
from densebench.paper.verdict import Verdict
from densebench.report.table import NOT_AVAILABLE, NOT_RUN, Best, Table
from densebench.text import listed


def measured_part(table: Table) -> Table:
    """Without the rows and the columns in which nothing was run."""
    empty = {NOT_AVAILABLE, NOT_RUN, ""}
    rows = [row for row in table.rows if set(row[1:]) - empty]
    kept = [i for i in range(len(table.header)) if {row[i] for row in rows} - empty]
    header = [table.header[i] for i in kept]
    return replace(table, header=header, rows=[[row[i] for i in kept] for row in rows])


def with_papers_figures(table: Table, study: Study) -> Table:
    """One of Tables 1–3, with the paper's figure in brackets after each of ours."""
    assert table.beside
    papers = {row[0]: row for row in table.beside.rows}
    table = table.shown
    if not study.lines():
        return table
    rows = [list(row) for row in table.rows]
    for row in rows:
        for column, figure in enumerate(papers.get(row[0], [])[1:], 1):
            if row[column] not in (NOT_AVAILABLE, NOT_RUN):
                kind = Best if isinstance(row[column], Best) else str
                row[column] = kind(f"{row[column]} ({figure})")
    footnotes = ["The paper's figures are in brackets."]
    literal = [m for name, m in study.methods.items() if m != name and m in study.setup.methods]
    if literal and table.name != "table1":
        footnotes.append(f"Ours are from the methods as published: {listed(literal)}.")
    return replace(table, rows=rows, footnotes=(" ".join(footnotes), *table.footnotes))


def for_terminal(study: Study, tables: list[Table], judged: list[Verdict]) -> list[Table]:
    tables = [with_papers_figures(one, study) if one.beside else one.shown for one in tables]
    verdicts = overview(judged, study)
    rows = [row for row, verdict in zip(verdicts.rows, judged, strict=True) if verdict.is_judged]
    parts = [measured_part(table) for table in (*tables, replace(verdicts, rows=rows))]
    return [table for table in parts if table.rows]
