"""Records as a DataFrame, a run a row. Every table of a report is made from this frame."""

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd

from densebench.common.text import csv_text
from densebench.harness.report.grouping import NATIVE, facts_of, native_libraries
from densebench.harness.runs.record import Record, Row
from densebench.solver.status import Status

TEXT = pd.StringDtype(na_value=np.nan)
# The columns that can have no value in any row, so that pandas cannot tell their type.
COUNTS = (
    "m",
    "n",
    "nonzeros",
    "ndense",
    "dense_nonzeros",
    "folded_rows",
    "folded_columns",
    "factorizations",
    "factor_nonzeros",
    "correctors",
    "refinement",
    "refinement_steps",
    "cg_steps",
)
REALS = (
    "worst_residual",
    "objective",
    "factor_flops",
    "predicted_seconds",
    "memory",
    "regularization",
)
# What a report works out from a record. These columns are not in runs.csv.
WORKED_OUT = ["record", "word", "error", "total_seconds", "outrun", "older"]


def tidy(
    records: Sequence[Record], problems: Sequence[str], methods: Sequence[str]
) -> pd.DataFrame:
    """`problems` and `methods` have the labels of each record."""
    rows = [
        {"problem": problem, "method": method, **_columns(record)}
        for record, problem, method in zip(records, problems, methods, strict=True)
    ]
    runs = pd.DataFrame(rows)
    runs = pd.DataFrame({name: _typed(name, column) for name, column in runs.items()})
    return runs.assign(
        record=pd.Series(records, dtype=object),
        word=[str(last_word(record)) for record in records],
        error=[_plain_error(record) for record in records],
        total_seconds=runs["solve_seconds"] + runs["presolve_seconds"],
        outrun=False,
    )


def stored_columns(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The runs of all the setups, with the columns of runs.csv."""
    if not frames:
        return pd.DataFrame(columns=["setup", "problem", "method"])
    numbered = dict(enumerate((runs.drop(columns=WORKED_OUT) for runs in frames), 1))
    runs = pd.concat(numbered, names=["setup"]).copy()  # in one block, which is quicker to add to
    return runs.reset_index("setup").reset_index(drop=True)


def runs_csv(frames: Sequence[pd.DataFrame]) -> str:
    runs = stored_columns(frames)
    for name in runs.columns[runs.dtypes == TEXT]:
        runs[name] = runs[name].map({text: csv_text(text) for text in runs[name].dropna().unique()})
    return runs.to_csv(index=False, lineterminator="\n")


def last_word(record: Record) -> Status:
    """A run's one word in a report. As in the paper, a failure gets the iteration's own."""
    outcome = record.outcome
    has_no_proof = outcome.status is Status.UNKNOWN and outcome.stop is Status.INFEASIBLE
    return Status.INFEASIBLE if has_no_proof else outcome.status


def _plain_error(record: Record) -> float:
    """Of a plain run that counts as optimal, by the check or by a known optimum. Otherwise 0."""
    outcome, problem = record.outcome, record.run.problem
    if not (record.run.plain and outcome.status is Status.OPTIMAL):
        return 0.0
    errors = [error or 0.0 for error in outcome.check.values()]
    if problem.binding and problem.optimum is not None and outcome.objective is not None:
        errors.append(abs(outcome.objective - problem.optimum) / (1.0 + abs(problem.optimum)))
    return max(errors, default=0.0)


def _typed(name: str, column: pd.Series) -> pd.Series:
    if name in COUNTS:
        return column.astype("Int64")
    if name in REALS or name.startswith(("check_", "phase_")):
        return column.astype(float)
    if column.dtype.kind in "bif":
        return column
    # A status becomes its word, and an empty text a missing value.
    words = {text: str(text) or None for text in column.dropna().unique()}
    return column.map(words).astype(TEXT)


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
        **_of_linear_solves(outcome.trace),
    }


def _of_linear_solves(trace: Sequence[Row]) -> dict[str, float | None]:
    """A residual that is stored as null was not finite."""
    residuals = [np.inf if row.get("residual") is None else row["residual"] for row in trace]
    totals = {
        name: sum(int(row.get(name) or 0) for row in trace) if trace else None
        for name in ("refinement_steps", "cg_steps")
    }
    return {**totals, "worst_residual": np.max(np.array(residuals)) if trace else None}
