"""All records as one table, a run a row."""

import json
from itertools import chain

from densebench.bench.record import Record
from densebench.report.mixing import BACKEND_LIBRARIES, NATIVE, facts_of, native_libraries
from densebench.report.setups import Setup
from densebench.report.table import Table


def runs_csv(setups: list[Setup]) -> str:
    rows = [
        {"setup": number, "problem": line.label, "method": method, **_columns(record)}
        for number, setup in enumerate(setups, 1)
        for line, method, runs in setup.cells
        for record in (*runs.records, *_outrun(setup, runs.records[0]))
    ]
    header = list(dict.fromkeys(chain(["setup", "problem", "method"], *rows)))
    cells = [["" if row.get(name) is None else str(row[name]) for name in header] for row in rows]
    return Table("runs", "", header, cells).csv()


def _outrun(setup: Setup, record: Record) -> list[Record]:
    return [one for one in setup.outrun if one.run.series == record.run.series]


def _columns(record: Record) -> dict[str, object]:
    run, outcome = record.run, record.outcome
    scalars = {
        name: value for name, value in vars(outcome).items() if not isinstance(value, dict | tuple)
    }
    return {
        "repeat": run.repeat,
        "shuffle": run.shuffle,
        **scalars,
        **{f"check_{name}": value for name, value in outcome.check.items()},
        **{f"phase_{name}": value for name, value in outcome.phase_seconds.items()},
        "shared": record.shared,
        "origin": run.problem.origin,
        "problem_sha256": run.problem.sha256,
        **{name: record.versions.get(name) for name in BACKEND_LIBRARIES["cholmod"]},
        **{name: value for name, value in facts_of(record).items() if name not in scalars},
        "form_setting": run.settings.get("form"),
        "crossover_setting": run.settings.get("crossover"),
        "method_name": run.method,  # where `method` is a label
        "variant": run.label,
        "options": json.dumps(run.options, sort_keys=True) if run.options else "",
        NATIVE.replace(" ", "_"): "; ".join(sorted(native_libraries(record))),
        "worker": record.worker,
        "finished": record.finished,
        "key": run.key,
        "format": record.format,
    }
