"""Seeded LPs through real writers and back, and seeded damage to good files."""

import subprocess
from contextlib import suppress

import highspy
import numpy as np
import pytest

from densebench import LP, InputError, read_mps, write_mps
from tests.support import CASES, INF, needs

NAMES = (
    "Nantes",
    "nan1",
    "inflow",
    "e1",
    "E",
    "free_cap",
    "gen",
    "bin",
    "st",
    "max",
    "x(0,1)",
    "int",
    "bounds",
    "Zürich",
    "a.b",
    "subject",
    "such",
    "x",
    "y_2",
    "semi",
    "user",
    "lazy",
)


def named_lp(seed, names=NAMES):
    """Every column has a cost and every row an entry, since writers differ on those that do not."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 7), rng.integers(1, 12)
    values = [1, 1, -1, 2, -0.5, 1e-7, 12345.5, -3e9]
    A = rng.choice(values, (m, n)) * (rng.random((m, n)) < 0.5)
    A[np.arange(m), rng.integers(0, n, m)] = 1
    b, kinds = rng.integers(-9, 9, m) / 2, rng.integers(0, 3, m)
    bounds = [(0, INF), (-INF, INF), (-INF, -2), (-3, 4), (2, 2), (0, 7), (1.5, INF)]
    return LP(
        A,
        rng.choice(values, n),
        np.where(kinds == 1, -INF, b),
        np.where(kinds == 2, INF, b),
        *rng.choice(bounds, n).T,
        maximize=bool(seed % 2),
        name="plan",
        row_names=[f"r{i}" for i in range(m)],
        column_names=rng.permutation(names)[:n],
    )


def by_highs(lp, path):
    write_mps(lp, mps := path.with_suffix(".mps"))
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(mps))
    highs.writeModel(str(path))


def by_glpk(lp, path):
    write_mps(lp.altered(maximize=False), mps := path.with_suffix(".mps"))
    sense = "--max" if lp.maximize else "--min"
    command = ["glpsol", "--freemps", mps, sense, "--check", "--wlp", path]
    subprocess.run(command, check=True, capture_output=True)


def by_pulp(lp, path):
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem(lp.name, pulp.LpMaximize if lp.maximize else pulp.LpMinimize)
    ends = (
        [None if np.isinf(end) else float(end) for end in side] for side in (lp.lower, lp.upper)
    )
    x = [
        problem.add_variable(name, low, up, "Integer" if j % 2 else "Continuous")
        for j, (name, low, up) in enumerate(zip(lp.column_names, *ends, strict=True))
    ]

    def total(values):
        return pulp.lpSum(float(a) * v for v, a in zip(x, values, strict=True) if a)

    problem += total(lp.c)
    for name, row, low, up in zip(
        lp.row_names, lp.A.toarray(), lp.row_lower, lp.row_upper, strict=True
    ):
        sense = 0 if low == up else 1 if up == INF else -1
        problem += pulp.LpConstraint(total(row), sense, name, low if sense > 0 else up)
    problem.writeLP(str(path))


def assert_same_in_any_order(read, lp):
    columns = [read.column_names.index(name) for name in lp.column_names]
    rows = [read.row_names.index(name) for name in lp.row_names]
    assert (read.A.shape, read.maximize) == (lp.A.shape, lp.maximize)
    assert np.allclose(read.A.toarray()[np.ix_(rows, columns)], lp.A.toarray(), rtol=1e-12, atol=0)
    for names, order in ((("c", "lower", "upper"), columns), (("row_lower", "row_upper"), rows)):
        for name in names:
            assert getattr(read, name)[order].tolist() == getattr(lp, name).tolist(), name


@pytest.mark.parametrize(
    ("write", "names"),
    [
        (by_highs, [name for name in NAMES if name.isascii()]),
        pytest.param(by_glpk, [name for name in NAMES if name.isascii()], marks=needs("glpsol")),
        (by_pulp, [*NAMES, "2030_wind", "2x", "end"]),
    ],
)
def test_round_trips(tmp_path, write, names):
    for seed in range(60):
        write(lp := named_lp(seed, names), path := tmp_path / f"{seed}.lp")
        assert_same_in_any_order(read_mps(path, relax=True), lp)


@pytest.mark.parametrize("file", sorted((CASES / "lp").glob("*.lp")), ids=lambda file: file.name)
def test_damage_raises_nothing_but_an_input_error(tmp_path, file):
    rng, good, path = np.random.default_rng(0), file.read_bytes(), tmp_path / "damaged.lp"
    pieces = [*good.split(), *b"[ ] ( : \\ -> 1e999 -inf . e end st".split(), b"\n", b"\0", b"\xff"]
    still_read = 0
    for _ in range(150):
        text = good
        for _ in range(rng.integers(1, 4)):
            at, piece = rng.integers(len(text) + 1), pieces[rng.integers(len(pieces))]
            text = text[:at] + piece * rng.integers(3) + text[at + rng.choice([0, 1, 5, 40]) :]
        path.write_bytes(text)
        with suppress(InputError):
            still_read += read_mps(path, relax=True).n > 0
    assert 0 < still_read < 150
