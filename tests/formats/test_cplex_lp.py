import gzip
import json

import pytest

from densebench import LP, InputError, Limits, read_mps, solve
from tests.support import CASES, INF, assert_same_lp, densebench

TEXT = """\\* a comment *\\

Maximize
 profit: 3 x + 2 y + 7
Subject To
 wood: x + y <= 4 \\ another
 labour: x + 3 y >= -6
 mix: x - 1e-10 y = 1
Bounds
 x <= 1e15
 y free
End
"""
MEANT = LP(
    [[1, 1], [1, 3], [1, -1e-10]],
    [3, 2],
    [-INF, -6, 1],
    [4, INF, 1],
    [0, -INF],
    [1e15, INF],
    7,
    True,
    row_names=("wood", "labour", "mix"),
    column_names=("x", "y"),
)
FORMS = {
    "plain": TEXT,
    "crlf": TEXT.replace("\n", "\r\n"),
    "utf-16": TEXT.encode("utf-16"),
    "gzip": gzip.compress(TEXT.encode()),
    "no last newline": TEXT.strip(),
    "on one line": " ".join(TEXT.replace("\\ another", "").split("\n")[1:]),
}


@pytest.mark.parametrize("form", FORMS)
def test_it_reads_whatever_its_name(read, form):
    assert_same_lp(read(FORMS[form]), MEANT)


def test_integers_are_relaxed_with_a_warning(read):
    assert "1 integer column" in read(TEXT.replace("End", "General\n x\nEnd")).warnings[0]


@pytest.mark.parametrize("name", OPTIMA := json.loads((CASES / "lp" / "optima.json").read_text()))
def test_the_files_of_other_writers(name):
    assert solve(CASES / "lp" / name, crossover="off", relax=True).objective == pytest.approx(
        OPTIMA[name]
    )


def lp_text(objective="x + y", rows="c: x + y >= 1", rest=""):
    return f"Minimize\n obj: {objective}\nSubject To\n {rows}\n{rest}\nEnd\n"


def by_name(lp):
    """Costs, rows and bounds, without the zeros and the default bounds."""

    def terms(values):
        return {name: value for name, value in zip(lp.column_names, values, strict=True) if value}

    rows = zip(lp.row_lower, map(terms, lp.A.toarray()), lp.row_upper, strict=True)
    ends = zip(lp.column_names, lp.lower, lp.upper, strict=True)
    return terms(lp.c), list(rows), {n: (a, b) for n, a, b in ends if (a, b) != (0, INF)}


@pytest.mark.parametrize(
    ("objective", "costs", "constant"),
    [
        ("3 Nantes + 2 inflow - nan1", {"Nantes": 3, "inflow": 2, "nan1": -1}, 0),
        ("x + 2 x - y + y", {"x": 3}, 0),
        ("7 + -3 x - -2 y +-0.0 z - 2", {"x": -3, "y": 2}, 5),
        ("3x+2e+.5e1y+1e-1e1", {"x": 3, "e": 2, "y": 5, "e1": 0.1}, 0),
        ("2030_wind + 2 2040gas + 2040gas", {"2030_wind": 1, "2040gas": 3}, 0),
        (
            "f[New-York,2] + 2 g[a b][1] + h(-1)",
            {"f[New-York,2]": 1, "g[a b][1]": 2, "h(-1)": 1},
            0,
        ),
        ("a!\"#$%&()/,.;?@_`'{}|~ + 2 風", {"a!\"#$%&()/,.;?@_`'{}|~": 1, "風": 2}, 0),
        ("bin + 2 end + st\n + gen", {"bin": 1, "end": 2, "st": 1, "gen": 1}, 0),
        ("x + [ ] / 2", {"x": 1}, 0),
        ("x\n\\* constant term = -17.5 *\\", {"x": 1}, -17.5),
        ("", {}, 0),
    ],
)
def test_objectives(read, objective, costs, constant):
    lp = read(lp_text(objective))
    assert (by_name(lp)[0], lp.offset) == (costs, constant)


XY = {"x": 1, "y": 1}


@pytest.mark.parametrize(
    ("rows", "meant"),
    [
        ("x + y =< 1\n x + y => 2\n x + y == 3", [(-INF, XY, 1), (2, XY, INF), (3, XY, 3)]),
        ("x + y < 1\n -x > -1e20", [(-INF, XY, 1), (-INF, {"x": -1}, INF)]),
        ("c: 2 + x + y - 5 >= 1", [(4, XY, INF)]),
        ("c: -1 <= x + y <= 4\n d: 9 >= 2 x + 1 >= -inf", [(-1, XY, 4), (-INF, {"x": 2}, 8)]),
        ("c: <= 0\n d: 0 >= 1\n x + y >= 1", [(-INF, {}, 0), (1, {}, INF), (1, XY, INF)]),
        ("end: x\n +\n y\n >=\n 1\n a_==_'b': x + y <= 2", [(1, XY, INF), (-INF, XY, 2)]),
        (
            "gen + x >= 1\n bin\n + y <= 2",
            [(1, {"gen": 1, "x": 1}, INF), (-INF, {"bin": 1, "y": 1}, 2)],
        ),
        (
            "x + y >= 1\nLazy Constraints 1\n x + y <= 2\nUser Cuts\n x <= 0",
            [(1, XY, INF), (-INF, XY, 2)],
        ),
        ("", []),
    ],
)
def test_rows(read, rows, meant):
    assert by_name(read(lp_text(rows=rows)))[1] == meant


@pytest.mark.parametrize(
    ("rest", "bounds", "warning"),
    [
        ("Bounds\n 1 <= x <= 2 9 >= y >= -9", {"x": (1, 2), "y": (-9, 9)}, ""),
        ("bound -5 <= x 3 >= x y = 2", {"x": (-5, 3), "y": (2, 2)}, ""),
        ("Bounds\n x >= -Infinity\n y <= 1\n y <= 1e+30", {"x": (-INF, INF)}, ""),
        ("Bounds\n 1 <= x\n x FREE", {"x": (-INF, INF)}, ""),
        ("Bounds\n x <= -2\n x Free", {"x": (-INF, -2)}, "upper bound is kept"),
        ("Bounds\n x <= -2", {"x": (0, -2)}, "so the LP is infeasible"),
        ("Bounds\n xx <= 2", {"xx": (0, 2)}, "'xx'"),
        (
            "Binary\n x y\nBounds\n -1 <= x <= 5\n y >= 0.5",
            {"x": (0, 1), "y": (0.5, 1)},
            "2 integer",
        ),
        ("bin\ngen\n x\nsemi", {}, "1 integer"),
    ],
)
def test_bounds(read, rest, bounds, warning):
    lp = read(lp_text(rest=rest))
    assert by_name(lp)[2] == bounds
    assert len(lp.warnings) == bool(warning) and warning in "".join(lp.warnings)


@pytest.mark.parametrize(
    ("rest", "binary"),
    [("Generals\nx\nbin\ngen\nend", []), ("bin\n bin\ngen\n gen\n x", ["bin"])],
)
def test_a_column_can_have_the_name_of_a_section(read, rest, binary):
    assert list(by_name(read(lp_text("x + bin + gen + 2 end", rest=rest)))[2]) == binary


def test_what_a_writer_means_by_its_habits(read):
    text = lp_text("2030wind", "c: 2030wind >= 1")
    assert read(f"\\* plan *\\\n{text}").column_names == ("2030wind",)
    assert read(text).warnings == ("'2030wind' is read as 2030 times 'wind'",)
    lp = read("\\ Generated by MPModelProtoExporter\n" + lp_text(rest="Bounds\n x <= 3"))
    assert by_name(lp)[2] == {"x": (-INF, 3)} and "OR-Tools" in lp.warnings[0]


@pytest.mark.parametrize("word", ["Maximise", "MAX", "maximum", "max:"])
def test_the_sense(read, word):
    assert read(lp_text().replace("Minimize", word)).maximize


@pytest.mark.parametrize("bound", ["x <= 5", "2 <= x <= 5", "x = 5", "x >= 2 x <= 5"])
def test_free_keeps_an_upper_bound_with_a_warning(read, bound):
    lp = read(lp_text(rest=f"Bounds\n {bound}\n x free"))
    assert (lp.lower[0], lp.upper[0]) == (-INF, 5)
    (warning,) = lp.warnings
    assert "free" in warning and "'x'" in warning


def test_no_two_rows_share_a_name(read):
    lp = read(lp_text(rows="c: x >= 1\n c: y >= 1\n x >= 0\n R3: y >= 0\n c_2: x >= 0"))
    assert lp.row_names == ("c", "c_2_", "R3_", "R3", "c_2") and "'c' to" in lp.warnings[0]


def test_a_row_can_be_one_long_line(read):
    lp = read(lp_text(rows=" + ".join(f"2 x{j}" for j in range(30_000)) + " >= 1"))
    assert lp.A.sum() == 60_000


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (lp_text()[:-4], 5, "cut short"),
        (lp_text("x y"), 2, "no sign between 'x' and 'y'"),
        (lp_text("2 3 x"), 2, "no sign between"),
        (lp_text("x +"), 2, "a sign is followed by"),
        (lp_text("x + [ x ^ 2 ] / 2"), 2, "quadratic"),
        (lp_text("3 * x"), 2, "a \\*"),
        (lp_text("2 (x + y)"), 2, "not a number, a name"),
        (lp_text("x + 1/2"), 2, "not a number, a name"),
        (lp_text("x + −y"), 2, "plain sign"),
        (lp_text("1e999 x"), 2, "must be finite"),
        (lp_text("f[1 + y"), 2, "found 'f\\[1'"),
        (lp_text().replace("Subject To", ""), 4, "no 'Subject To'"),
        (lp_text(rows="c: x >= y"), 4, "one number"),
        (lp_text(rows="c: x >= 2 y\n -x <= 3"), 4, "one number"),
        (lp_text(rows="c: x >= 1 + 2"), 4, "one number"),
        (lp_text(rows="c: 1 <= x + y"), 4, "one number"),
        (lp_text(rows="c: 1 <= x >= 0"), 4, "a range needs"),
        (lp_text(rows="c: x + y\n d: x >= 1"), 4, "expected <="),
        (lp_text(rows="c: x <> 1"), 4, "expected <="),
        (lp_text(rows="c: x = 1 -> y >= 1"), 4, "indicator"),
        (lp_text(rest="Bounds\n x <= y"), 6, "a number"),
        (lp_text(rest="Bounds\n -x <= 1"), 6, "a sign"),
        (lp_text(rest="Bounds\n x\n y <= 1"), 6, "has no <="),
        (lp_text(rest="General\n x 3"), 6, "name of a column"),
        (lp_text(rest="Semi-continuous\n x"), 5, "semi-continuous"),
        (lp_text(rest="SOS\n s: S1:: x:1 y:2"), 5, "special ordered sets"),
        (lp_text(rest="General Constraints\n g: x = ABS ( y )"), 5, "general constraints"),
        (lp_text(rest="PWLObj\n x: (0, 0) (1, 1)"), 5, "piecewise"),
        (lp_text().replace("Minimize", "Minimize multi-objectives"), 1, "several objectives"),
        ("/* a plan */\nmax: 3x + 2y;\nc1: x + y <= 4;\n", 1, "lp_solve"),
        ("max: 3x + 2y;\nc1: x + y <= 4;\n", 2, "lp_solve"),
    ],
)
def test_a_fault_is_refused_with_its_line_and_its_cause(read, text, line, words):
    with pytest.raises(InputError, match=f"line {line}: .*{words}"):
        read(text)


def test_the_limits_hold_and_a_folder_stands_for_its_files(tmp_path):
    (tmp_path / "a.lp").write_text(TEXT)
    with pytest.raises(InputError, match="limit"):
        read_mps(tmp_path / "a.lp", Limits(file_bytes=50))
    densebench("run", tmp_path, "--method=mod", f"--results={tmp_path / 'out'}")
    (record,) = tmp_path.glob("out/records/*")
    assert json.loads(record.read_text())["outcome"]["objective"] == pytest.approx(16)
