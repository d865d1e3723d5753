"""LPs, reference answers and process helpers that several test files use."""

import io
import shutil
import signal
import subprocess
import sys
import tarfile
import time
from contextlib import chdir
from functools import cache
from pathlib import Path

import numpy as np
import psutil
import pytest
import scipy.sparse as sp
from click.testing import CliRunner

from densebench import LP, solve
from densebench.cli import main
from densebench.cli.output import warn
from densebench.formats.mps_reader import read_diagonal_qp
from densebench.harness.instances.catalogue import catalogue
from densebench.harness.instances.generator import generate
from densebench.harness.instances.linf import linf_lp, table_from_l2
from densebench.harness.instances.presets import PRESETS
from densebench.model import shuffle
from densebench.solver.check.certificates import proves_infeasible, proves_unbounded
from densebench.solver.check.checker import Checker, primal_error
from densebench.solver.check.optimum import matches

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared" / "data"
CASES = ROOT / "tests" / "cases"
COMMAND = [sys.executable, "-m", "densebench"]
INF = np.inf

# min x + 2y − z: x + y ≥ 2, x − z ≤ 1, y + z = 4, x ≤ 3. The optimum is −2, at (2, 0, 4).
SMALL_MPS = """\
NAME          SMALL
ROWS
 N  COST
 G  R1
 L  R2
 E  R3
COLUMNS
    X         COST               1.0   R1                 1.0
    X         R2                 1.0
    Y         COST               2.0   R1                 1.0
    Y         R3                 1.0
    Z         COST              -1.0   R2                -1.0
    Z         R3                 1.0
RHS
    RHS       R1                 2.0   R2                 1.0
    RHS       R3                 4.0
BOUNDS
 UP BND       X                  3.0
ENDATA
"""


@cache
def preset(name):
    return generate(PRESETS[name], name)


@cache
def real(name):
    lp, diagonal = read_diagonal_qp(DATA / catalogue()[name].file)
    return lp if diagonal is None else linf_lp(table_from_l2(lp, diagonal), name)


def chain(m):
    """Rows in a band, each with a slack: the front takes most of them."""
    bands = [sp.eye_array(m, k=k) * (1 + abs(k)) for k in (0, -1)]
    return sp.hstack([sum(bands), sp.eye_array(m) - sp.eye_array(m, k=-2), bands[0]], format="csc")


def _blocks():
    rng = np.random.default_rng(0)
    X, ones, pairs = rng.standard_normal((60, 400)), np.ones((1, 400)), sp.eye_array(400)
    beside = sp.random_array((200, 400), density=0.005, rng=rng)
    shapes = {
        "full": ([[X]], (60, 400)),
        "with zeros": ([[X * (rng.random(X.shape) < 0.9), np.eye(60)]], (60, 400)),
        "two signs": ([[X, -X]], (60, 400)),
        "two signs and a loose row": ([[X[:9], -X[:9]], [ones, ones], [X[9:], -X[9:]]], (60, 400)),
        "two signs under leaves": ([[X, -X], [pairs, pairs]], (60, 400)),
        "beside sparse rows": ([[beside, chain(200)], [X, None]], (60, 400)),
    }
    return {
        name: (
            sp.block_array(
                [[M if M is None else sp.coo_array(M) for M in row] for row in rows]
            ).tocsc(),
            held,
        )
        for name, (rows, held) in shapes.items()
    }


BLOCKS = _blocks()  # matrices with a dense block, and the shape of the array that holds it


def shuffled(lp, seed=0):
    """The same LP in another order, with no names."""
    return shuffle.shuffled(lp, seed + 1).altered(row_names=(), column_names=())


def random_lp(seed):
    """Every kind of row and bound. About half have an optimum."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 25), rng.integers(1, 30)
    A = rng.integers(-4, 5, (m, n)) * (rng.random((m, n)) < rng.uniform(0.1, 0.5))
    if rng.random() < 0.5:
        A[:, 0] = rng.integers(1, 4, m)
    if m > 2 and rng.random() < 0.3:
        A[-1] = A[0] + 2 * A[1]
    x = rng.integers(-3, 4, n)
    activity = A @ x + (seed % 3 == 0) * rng.integers(-3, 4, m) * (rng.random(m) < 0.4)

    def around(centre, shares):
        kind = rng.choice(
            ["low", "high", "both", "fixed", "free"], len(centre), p=rng.dirichlet(shares)
        )
        down, up = rng.integers(0, 3, (2, len(centre))) * (kind != "fixed")
        return (
            np.where(np.isin(kind, ["high", "free"]), -INF, centre - down),
            np.where(np.isin(kind, ["low", "free"]), INF, centre + up),
        )

    c = rng.integers(-3, 4, n) * (rng.random(n) < 0.8)
    bounds = (*around(activity, [3, 3, 3, 3, 0.2]), *around(x, [4, 1, 2, 0.3, 1]))
    return LP(A, c, *bounds, offset=1.5, maximize=bool(rng.random() < 0.3))


def tarred(members, mode="w"):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode=mode) as archive:
        for name, content in members.items():
            info = tarfile.TarInfo(name)
            info.size, info.type = len(content), tarfile.REGTYPE if content else tarfile.DIRTYPE
            archive.addfile(info, io.BytesIO(content))
    return out.getvalue()


def old_style(tar):
    """A tar of one member, as Unix V7 wrote it: with no magic word in its header."""
    header = bytearray(tar[:257].ljust(512, b"\0"))
    header[148:157] = b" " * 8 + b"\0"
    header[148:155] = b"%06o\0" % sum(header)
    return bytes(header) + tar[512:]


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"no {program} on the PATH")


def check_solution(lp, x, y):
    with np.errstate(all="ignore"):
        return Checker(lp).check(x, y)


def assert_verdict(lp, status, objective=None, **options):
    """With no crossover unless one is asked for, so that HiGHS hides no fault of ours."""
    result = solve(lp, **{"crossover": "off"} | options)
    assert result.status == status
    if status == "OPTIMAL":
        assert matches(result.objective, objective)
        assert check_solution(lp, result.x, result.y).passed
    elif status == "INFEASIBLE":
        assert proves_infeasible(lp, result.certificate)
    else:
        assert proves_unbounded(lp, result.certificate)
        assert primal_error(lp, result.x) < 1e-8
    return result


def assert_same_lp(a, b):
    assert a.A.shape == b.A.shape
    assert (a.A != b.A).nnz == 0
    for name in ("c", "row_lower", "row_upper", "lower", "upper"):
        assert getattr(a, name).tolist() == getattr(b, name).tolist(), name
    for name in ("offset", "maximize", "row_names", "column_names"):
        assert getattr(a, name) == getattr(b, name), name


def densebench(*arguments, code=0, traceback=False, **options):
    """Run the real command. It must end with `code`, and by default with no traceback."""
    words = list(map(str, arguments))
    if options.keys() <= {"cwd"}:
        with chdir(options.get("cwd", ".")):
            done = _in_this_process(words)
    else:
        command = [*COMMAND, *words]
        done = subprocess.run(command, capture_output=True, text=True, timeout=200, **options)
    assert ("Traceback" in done.stderr) == traceback, done.stderr
    assert done.returncode == code, done.stdout + done.stderr
    return done


def _in_this_process(words):
    """In a new process, the imports would take most of its time."""
    warn.cache_clear()
    handler = signal.getsignal(signal.SIGTERM)
    try:
        kept = {"OPENBLAS_NUM_THREADS": None}  # which the command sets, and the runner puts back
        result = CliRunner().invoke(main, words, env=kept, catch_exceptions=False)
    finally:
        signal.signal(signal.SIGTERM, handler)
    return subprocess.CompletedProcess(words, result.exit_code, result.stdout, result.stderr)


def start(*arguments, **options):
    pipe = subprocess.PIPE
    return subprocess.Popen(
        [*COMMAND, *map(str, arguments)], stdout=pipe, stderr=pipe, text=True, **options
    )


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def strategy_file(folder, action, name="Odd"):
    """A --method that is `mod`, but first writes its process id to folder/pid and does `action`."""
    path = folder / f"{name.lower()}.py"
    path.write_text(
        "import ctypes, os, signal, time\n"
        "from pathlib import Path\n"
        "from densebench.solver.strategies.mod import Mod\n"
        f"HERE = Path({str(folder)!r})\n"
        f"class {name}(Mod):\n"
        "    def setup(self):\n"
        "        with (HERE / 'pid').open('a') as out: print(os.getpid(), file=out)\n"
        f"        {action}\n"
        "        super().setup()\n"
    )
    return f"{path}:{name}"


def started_pids(folder):
    path = folder / "pid"
    return [int(word) for word in path.read_text().split()] if path.exists() else []


# PyDLL keeps the interpreter's lock, so no Python thread or signal handler can run meanwhile.
STUCK_WHILE_HELD = "(HERE / 'hold').exists() and ctypes.PyDLL(None).sleep(100)"


def markdown_rows(text):
    """The rows of all the tables, by their first cell, without bold type and escapes."""
    lines = [line for line in text.splitlines() if line.startswith("|")]
    rows = [[cell.strip(" *").replace("\\", "") for cell in x.split("|")[1:-1]] for x in lines]
    return {row[0]: row[1:] for row in rows}
