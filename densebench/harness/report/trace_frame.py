"""The traces of some runs as a DataFrame, an iteration a row."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from densebench.harness.report.run_frame import TEXT

COUNTS = (
    "iteration",
    "k",
    "d",
    "factorizations",
    "solves",
    "refinement_steps",
    "cg_steps",
    "plain_cg_steps",
    "natural_cg_steps",
)
REALS = (
    "objective",
    "primal_error",
    "dual_error",
    "gap",
    "mu",
    "rho",
    "primal_step",
    "dual_step",
    "residual",
    "w_min",
    "w_max",
    "g_max",
    "one_step_residual",
    "natural_residual",
    "row_ratio",
    "w_bound",
)
TYPES = {**dict.fromkeys(COUNTS, "Int64"), "phase": TEXT, **dict.fromkeys(REALS, float)}
OF_W = ["mu", "d", "w_min", "w_max", "plain_cg_steps"]


def traces(runs: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    """Each row begins with these columns of its run."""
    each = [record.outcome.trace for record in runs["record"]]
    rows = pd.DataFrame([row for trace in each for row in trace], columns=list(TYPES))
    owners = np.repeat(np.arange(len(runs)), [len(trace) for trace in each])
    of_runs = runs[list(columns)].iloc[owners].reset_index(drop=True)
    return pd.concat([of_runs, rows.astype(TYPES)], axis="columns")


def w_rows(runs: pd.DataFrame) -> pd.DataFrame:
    """The iterations of the first attempt at which W was measured, in one run of each order.

    `run` numbers the runs, and `restarted` tells whether a run made another attempt.
    """
    runs = runs.drop_duplicates(["problem", "method", "shuffle"])
    runs = runs.loc[[any("w_max" in row for row in r.outcome.trace) for r in runs["record"]]]
    rows = traces(runs.assign(run=range(len(runs))), ["run", "problem", "method", "status"])
    is_later = (rows["phase"] != "main").groupby(rows["run"])
    rows["restarted"] = is_later.transform("any")
    return rows[~is_later.cummax()].dropna(subset=OF_W).astype(dict.fromkeys(COUNTS, float))
