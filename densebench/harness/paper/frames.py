"""Stored results as DataFrames, with the setups and the tables of `densebench report`."""

import os
import warnings
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from densebench.common.errors import InputError
from densebench.harness.paper.published import DIMENSIONS
from densebench.harness.paper.setups import arranged, is_papers
from densebench.harness.paper.study import Study
from densebench.harness.paper.tables import dimensions, table_lines
from densebench.harness.report.run_frame import TEXT, stored_columns
from densebench.harness.report.setups import Setup, read_setups
from densebench.harness.report.table import NOT_AVAILABLE, NOT_RUN
from densebench.harness.report.trace_frame import traces
from densebench.solver.methods import PAPER_METHODS

Source = str | os.PathLike[str]
OF_RUN = ["setup", "problem", "method", "iteration_setting", "shuffle", "repeat", "key"]


class PaperTables(NamedTuple):
    """Each has a row for each LP. All but the first have a column for each of the four methods."""

    table1: pd.DataFrame  # the dimensions after presolve
    table2: pd.DataFrame  # seconds without presolve; missing where there is no optimum
    table3: pd.DataFrame  # iterations, likewise
    status: pd.DataFrame  # each cell's word, which says why a figure is missing
    rough: pd.DataFrame  # True where the report has a †


def read_runs(folder_or_archive: Source) -> pd.DataFrame:
    """A run a row, with the columns of runs.csv."""
    runs = stored_columns([setup.every_run for setup in _setups(folder_or_archive)])
    runs["finished"] = pd.to_datetime(runs["finished"], utc=True, format="ISO8601", errors="coerce")
    return runs


def read_traces(folder_or_archive: Source) -> pd.DataFrame:
    """An iteration a row. `setup` and `key` lead to its run in `read_runs`."""
    frames = [
        traces(
            setup.every_run.assign(setup=n, iteration_setting=setup.every_run["iteration"]), OF_RUN
        )
        for n, setup in enumerate(_setups(folder_or_archive), 1)
    ]
    return pd.concat(frames, ignore_index=True)


def paper_tables(folder_or_archive: Source) -> PaperTables:
    """Tables 1–3, as the report has them."""
    setup = _setups(folder_or_archive)[0]
    if not is_papers(setup):
        raise InputError(
            f"{folder_or_archive} has no run of the paper's methods on its LPs, with its rule for "
            "the dense columns. `densebench run` makes them"
        )
    lines = table_lines(Study(setup))
    index = pd.Index([line.label for line in lines], name="problem")
    sizes = [dimensions(line) or {} for line in lines]
    rows = []
    for line in lines:
        for method in PAPER_METHODS:
            cell = line.cells.get(method)
            word = str(cell.word) if cell else NOT_AVAILABLE if line.absent else NOT_RUN
            row: dict[str, object] = {"problem": line.label, "method": method, "status": word}
            if cell and cell.optimal:
                row |= {
                    "seconds": cell.solve_seconds,
                    "count": cell.iterations,
                    "rough": cell.rough,
                }
            rows.append(row)
    cells = pd.DataFrame(rows, columns=["problem", "method", "status", "seconds", "count", "rough"])

    def pivot(values: str) -> pd.DataFrame:
        table = cells.pivot(index="problem", columns="method", values=values)
        return table.loc[index, list(PAPER_METHODS)]

    return PaperTables(
        pd.DataFrame(sizes, index, [*DIMENSIONS, "nonzeros"], dtype="Int64"),
        pivot("seconds").astype(float),
        pivot("count").astype("Int64"),
        pivot("status").astype(TEXT),
        pivot("rough").eq(True),
    )


def _setups(source: Source) -> list[Setup]:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"give the path of a results folder or archive, not {source!r}")
    try:
        setups, _ = read_setups([Path(os.path.expanduser(source))], warnings.warn)  # noqa: PTH111
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}") from error
    if not setups:
        raise InputError(f"{source} holds no run: none of its problems was available")
    return arranged(setups)
