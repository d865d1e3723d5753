"""Stored runs as a table, a run a row."""

from densebench.harness.report.table import Table, seconds_text
from densebench.harness.runs.labels import choices, method_labels, problem_labels, variant_labels
from densebench.harness.runs.record import Record


def listing(chosen: list[Record], every: list[Record], *, times: bool = False) -> Table:
    """With names that tell `every` record apart. A column that says nothing is left out."""
    names = zip(problem_labels(every), method_labels(every, options=False), strict=True)
    named = dict(zip(map(id, every), names, strict=True))
    variants, runs = variant_labels(record.run for record in every), [r.run for r in chosen]
    texts = {
        "problem": [named[id(record)][0] for record in chosen],
        "method": [named[id(record)][1] for record in chosen],
        "variant": [variants[choices(run)] for run in runs],
        "status": [str(record.outcome.status) for record in chosen],
    }
    counts = {
        "shuffle": [str(run.shuffle) for run in runs],
        "repeat": [str(run.repeat) for run in runs],
        "limit": [f"{run.timeout:g}" for run in runs],
    }
    texts = {title: cells for title, cells in texts.items() if any(cells)}
    columns = texts | {title: cells for title, cells in counts.items() if len(set(cells)) > 1}
    columns["seconds"] = [seconds_text(record.outcome.total_seconds) for record in chosen]
    dates, title = [record.finished[:10] for record in chosen], "Stored runs, oldest first"
    if times:
        columns["finished"] = [record.finished[:19] for record in chosen]
    elif len(set(dates)) > 1:
        columns["date"] = dates
    else:
        title += f", all of {dates[0]}"
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    return Table("", title, list(columns), rows, text_columns=len(texts))
