"""The solution file: values by name, as JSON, or as CSV when the file's name ends in .csv."""

import csv
import io
import json
from pathlib import Path

from densebench.files import write_text
from densebench.ipm.result import Result
from densebench.lp.model import LP, Vector
from densebench.status import Status
from densebench.text import csv_text


def write_solution(path: Path, lp: LP, result: Result) -> None:
    rows, columns = lp.row_names, lp.column_names
    parts: dict[str, tuple[tuple[str, ...], Vector | None]] = {}
    if result.status is Status.OPTIMAL:
        parts = {
            "primal": (columns, result.x),
            "dual": (rows, result.y),
            "reduced_cost": (columns, result.z),
        }
    elif result.status is Status.INFEASIBLE:
        parts = {"farkas": (rows, result.certificate)}
    elif result.status is Status.UNBOUNDED:
        parts = {"primal": (columns, result.x), "ray": (columns, result.certificate)}
    values = {
        kind: dict(zip(names, vector.tolist(), strict=True))
        for kind, (names, vector) in parts.items()
        if vector is not None
    }
    objective = result.objective if result.status is Status.OPTIMAL else None
    if path.suffix.lower() != ".csv":
        whole = {"status": result.status, "objective": objective, **values}
        return write_text(path, json.dumps(whole, indent=1, ensure_ascii=False) + "\n")
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows(
        [("kind", "name", "value"), ("status", "", result.status), ("objective", "", objective)]
    )
    for kind, named in values.items():
        writer.writerows((kind, csv_text(name), value) for name, value in named.items())
    write_text(path, out.getvalue())
