"""Made-up records, for testing what the report concludes from them."""

from dataclasses import asdict

from densebench import Settings, Status
from densebench.bench.record import FORMAT, Machine, Outcome, Record, Run
from densebench.bench.store import Store
from densebench.instances.origin import Origin
from densebench.instances.problem import Identity

MACHINE = Machine("Some CPU", 2, 8, "Linux x86_64")


def record(
    problem, method, seconds=1.0, status="OPTIMAL", *, repeat=1, machine=MACHINE, sha256="ab" * 32,
    origin=Origin.REBUILT, shared=False, settings=None, **outcome,
):  # fmt: skip
    chosen = asdict(Settings(**{"dense": "paper", "backend": "cholmod"} | (settings or {})))
    run = Run(Identity(problem, sha256, origin), method, chosen, 100.0, 1, repeat)
    sizes = {"m": 3477, "n": 6453, "nonzeros": 21431, "ndense": 1, "dense_nonzeros": 1875}
    result = Outcome(Status(status), solve_seconds=seconds, **{"iterations": 27} | sizes | outcome)
    return Record(
        FORMAT, run, result, machine, {"densebench": "0.1.0"}, "2026-01-01T00:00:00", shared=shared
    )


def repeats(problem, method, *times, **others):
    return [record(problem, method, time, repeat=i, **others) for i, time in enumerate(times, 1)]


def stored(folder, records):
    store = Store(folder, print)
    for one in records:
        store.add(one)
    return folder


def trace(w_max, steps=1):
    """μ falls tenfold an iteration."""
    fixed = {"phase": "main", "w_min": 1.0, "g_max": 1.0, "one_step_residual": 0.1, "k": 1, "d": 0}
    work = {
        "plain_cg_steps": steps,
        "cg_steps": 2,
        "solves": 2,
        "refinement_steps": 0,
        "residual": 1e-9,
    }
    return tuple(
        fixed | work | {"mu": 10.0**-i, "gap": 10.0**-i, "w_max": w} for i, w in enumerate(w_max)
    )
