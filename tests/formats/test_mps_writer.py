"""Other solvers must get the same LP from our files."""

import re
import subprocess
from dataclasses import replace

import pytest

from benchmarks.reference import by_highs
from densebench import LP, InputError, read_mps, write_mps
from tests.support import assert_same_lp, needs, preset, random_lp


def highs(path):
    solver = pytest.importorskip("highspy").Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    solver.run()
    return solver.getObjectiveValue()


def clp(path):
    log = subprocess.run(["clp", path, "-solve"], capture_output=True, text=True).stdout
    return float(re.findall(r"Optimal objective (\S+)", log)[0])


def glpsol(path):
    answer = path.with_suffix(".out")
    subprocess.run(["glpsol", "--freemps", path, "-w", answer], capture_output=True, check=True)
    return float(re.findall(r"(?m)^s bas \d+ \d+ f f (.+)", answer.read_text())[0])


READERS = [
    highs,
    pytest.param(clp, marks=needs("clp")),
    pytest.param(glpsol, marks=needs("glpsol")),
]


@pytest.mark.parametrize("reader", READERS)
def test_every_kind_of_row_and_bound_and_a_constant(tmp_path, reader):
    lps = [preset("gen_tiny"), *(random_lp(seed).minimised() for seed in range(40))]
    optimal = [(lp, value) for lp in lps if (value := by_highs(lp)[1]) is not None]
    assert len(optimal) > 12
    for lp, value in optimal:
        write_mps(lp, tmp_path / "lp.mps")
        assert reader(tmp_path / "lp.mps") == pytest.approx(value, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("far", [1e19, 1e20, 1e30])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_range_with_one_far_side(tmp_path, reader, far, sign):
    lp = LP([[sign, sign]], [-1, -2], *sorted([-sign * far, sign * 4]), 0, [3, 3]).named()
    write_mps(lp, tmp_path / "lp.mps")
    assert_same_lp(read_mps(tmp_path / "lp.mps"), lp)
    assert reader(tmp_path / "lp.mps") == pytest.approx(-7)


def test_a_maximum_and_the_name_survive(tmp_path):
    lp = LP([[1, 1]], [1, 2], None, 4, 0, 3, offset=1, maximize=True, name="set FREE")
    write_mps(lp, tmp_path / "lp.mps")
    assert read_mps(tmp_path / "lp.mps").name == "set FREE"
    assert highs(tmp_path / "lp.mps") == pytest.approx(8)
    with pytest.raises(InputError, match="a range of 1e"):
        write_mps(replace(lp, row_lower=-9e29, row_upper=9e29), tmp_path / "lp.mps")
