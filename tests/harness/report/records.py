"""Made-up records, for testing what the report concludes from them."""

import json
from dataclasses import asdict, replace

from densebench import Settings, Status
from densebench.harness.instances.origin import Origin
from densebench.harness.instances.problem import Identity
from densebench.harness.runs.record import FORMAT, Machine, Outcome, Record, Run
from densebench.harness.runs.store import Store

MACHINE = Machine("Some CPU", 2, 8, "Linux x86_64")


def record(
    problem,
    method,
    seconds=1.0,
    status="OPTIMAL",
    *,
    repeat=1,
    machine=MACHINE,
    sha256="ab" * 32,
    origin=Origin.REBUILT,
    shared=False,
    settings=None,
    shuffle=0,
    timeout=100.0,
    blas=(),
    run=None,
    finished="2026-01-01T00:00:00",
    **outcome,
):
    chosen = asdict(
        Settings(**{"dense": "paper", "backend": "cholmod"} | (settings or {})).resolved()
    )
    chosen = json.loads(json.dumps(chosen))
    base = Run(
        Identity(problem, sha256, origin), method, chosen, timeout, 1, repeat, shuffle=shuffle
    )
    base = replace(base, **run or {})
    sizes = {"m": 3477, "n": 6453, "nonzeros": 21431, "ndense": 1, "dense_nonzeros": 1875}
    result = Outcome(Status(status), solve_seconds=seconds, **{"iterations": 27} | sizes | outcome)
    return Record(FORMAT, base, result, machine, {"densebench": "0.1.0"}, finished, blas, shared)


def repeats(problem, method, *times, **others):
    return [record(problem, method, time, repeat=i, **others) for i, time in enumerate(times, 1)]


def orders(problem, method, *times, **others):
    """A status in place of a time is a failure in that order."""
    return [
        record(
            problem,
            method,
            *((1.0, time) if isinstance(time, str) else (time,)),
            shuffle=i,
            **others,
        )
        for i, time in enumerate(times)
    ]


def stored(folder, records):
    store = Store(folder, print)
    for one in records:
        store.add(one)
    return folder


def trace(w_max, steps=1, d=0):
    """μ falls tenfold an iteration."""
    fixed = {"phase": "main", "w_min": 1.0, "g_max": 1.0, "one_step_residual": 0.1, "k": 1, "d": d}
    work = {
        "plain_cg_steps": 2,
        "natural_cg_steps": steps,
        "natural_residual": 1e-9 if steps == 1 else 0.1,
        "cg_steps": 2,
        "solves": 2,
        "refinement_steps": 0,
        "residual": 1e-9,
    }
    return tuple(
        fixed | work | {"mu": 10.0**-i, "gap": 10.0**-i, "w_max": w} for i, w in enumerate(w_max)
    )
