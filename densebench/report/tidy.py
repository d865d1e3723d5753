"""All records as one table, a run a row."""

import pandas as pd

from densebench.bench.record import Record
from densebench.report.setups import Setup, facts_of
from densebench.text import csv_text


def runs_csv(setups: list[Setup]) -> str:
    rows = [
        {"setup": number, "problem": line.label, "method": method, **_columns(record)}
        for number, setup in enumerate(setups, 1)
        for line in setup.lines
        for method in setup.methods
        for record in (line.runs[method].records if method in line.runs else ())
    ]
    # As objects, so that a column of whole numbers with a gap in it stays whole.
    frame = pd.DataFrame(rows or {"setup": [], "problem": [], "method": []}, dtype=object)
    for name, column in frame.items():
        safe = [csv_text(value) if isinstance(value, str) else value for value in column]
        frame[name] = pd.Series(safe, dtype=object)
    return frame.to_csv(index=False, lineterminator="\n")


def _columns(record: Record) -> dict[str, object]:
    run, outcome = record.run, record.outcome
    scalars = {
        name: value for name, value in vars(outcome).items() if not isinstance(value, dict | tuple)
    }
    return {
        "repeat": run.repeat,
        **scalars,
        **{f"check_{name}": value for name, value in outcome.check.items()},
        **{f"phase_{name}": value for name, value in outcome.phase_seconds.items()},
        "shared": record.shared,
        "origin": run.problem.origin,
        "problem_sha256": run.problem.sha256,
        **{name: value for name, value in facts_of(record).items() if name not in scalars},
        "form_setting": run.settings.get("form"),
        "worker": record.worker,
        "finished": record.finished,
        "key": run.key,
    }
