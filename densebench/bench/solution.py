"""The solution file: values by name, as JSON, or as CSV when the file's name ends in .csv."""

import csv
import io
import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from densebench.files import COMPRESSORS, plain_ending, write_text
from densebench.formats.source import DAMAGE
from densebench.ipm.result import Result
from densebench.model.lp import LP, Vector
from densebench.status import SOLVED, Status
from densebench.text import csv_text

OUR_START = re.compile(
    rb'(?:\{\n "status": "|kind,name,value\nstatus,,)([A-Z]+)(?:",\n "|\n)objective'
)


def write_solution(path: Path, lp: LP, result: Result, say: Callable[[str], None]) -> None:
    rows, columns = lp.row_names, lp.column_names
    parts: dict[str, tuple[Sequence[str], Vector | None]] = {}
    unverified = result.status not in SOLVED and result.x is not None and result.check
    if result.status is Status.OPTIMAL or unverified:
        parts = {
            "primal": (columns, result.x),
            "dual": (rows, result.y),
            "reduced_cost": (columns, result.z),
            "activity": (rows, None if result.x is None else lp.A @ result.x),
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
    head: dict[str, object] = {"status": result.status, "objective": objective}
    if unverified:
        head |= {"verified": False, "message": result.message}
        values = {"errors": {n: min(e, 1e308) for n, e in asdict(unverified).items()}, **values}
    spare = say if _worth_keeping(path, result.status) else None
    if plain_ending(path) != ".csv":
        text = json.dumps(head | values, indent=1, ensure_ascii=False)
        return write_text(path, text + "\n", spare)
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([("kind", "name", "value"), *((kind, "", v) for kind, v in head.items())])
    for kind, named in values.items():
        writer.writerows((kind, csv_text(name), value) for name, value in named.items())
    write_text(path, out.getvalue(), spare)


def _worth_keeping(path: Path, status: Status) -> bool:
    """Anything but a solution of ours that the new one is at least as good as."""
    if not path.is_file() or not path.stat().st_size:
        return False
    ours, compressor = None, COMPRESSORS.get(path.suffix.lower())
    with suppress(*DAMAGE), path.open("rb") as file:
        ours = OUR_START.match((compressor(file, "rb") if compressor else file).read(100))
    return not ours or (status is not Status.OPTIMAL and ours[1].decode() in set(SOLVED) - {status})
