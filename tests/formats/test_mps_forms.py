"""Each form of docs/mps.md, with the value that it must give."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from densebench import InputError, read_mps, solve
from tests.support import CASES, INF, SMALL_MPS, assert_same_lp, old_style, tarred


def edited(old, new):
    assert old in SMALL_MPS
    return SMALL_MPS.replace(old, new)


def with_bounds(*lines):
    return edited(" UP BND       X                  3.0\n", "".join(f" {line}\n" for line in lines))


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def test_the_plain_file(read):
    lp = read(SMALL_MPS)
    assert lp.A.toarray().tolist() == [[1, 1, 0], [1, 0, -1], [0, 1, 1]]
    assert lp.c.tolist() == [1, 2, -1]
    assert (lp.row_lower.tolist(), lp.row_upper.tolist()) == ([2, -INF, 4], [INF, 1, 4])
    assert (lp.lower.tolist(), lp.upper.tolist()) == ([0, 0, 0], [3, INF, INF])
    assert (lp.name, lp.row_names, lp.column_names) == (
        "SMALL",
        ("R1", "R2", "R3"),
        ("X", "Y", "Z"),
    )
    assert lp.warnings == ()


CLEAN = SMALL_MPS.encode()
SAME = {
    "free": "\n".join(
        " " * line.startswith(" ") + " ".join(line.split()) for line in SMALL_MPS.split("\n")
    ),
    "no set names": edited("    RHS ", "        ").replace("BND", "   "),
    "tabs": edited("    ", "\t"),
    "crlf": edited("\n", "\r\n"),
    "cr": edited("\n", "\r"),
    "blank lines": edited("\n", "  \n\n \t\n"),
    "no last newline": SMALL_MPS.rstrip(),
    "lower-case keywords": edited("ROWS\n N", "rows\n n")
    .replace(" UP", " up")
    .replace("ENDATA", "EndAta"),
    "comments": "* first\n" + edited("COLUMNS\n", "COLUMNS\n*   X R3 9\n"),
    "dollar in field 5": edited("X         R2                 1.0", "X  R2  1.0  $ R3 9"),
    "dollar in field 3": edited(" L  R2", " L  R2  $ a limit").replace(
        "RHS\n", "RHS\n RHS $ none\n"
    ),
    "dollar after a bound": with_bounds("UP BND X 3 $ at most"),
    "entries apart": edited("    X         R2                 1.0\n", "").replace(
        "RHS\n", " X R2 1\nRHS\n"
    ),
    "no name": edited("NAME          SMALL\n", ""),
    "empty name": edited("NAME          SMALL", "NAME"),
    "second N row": edited(" G  R1", " N  OTHER\n G  R1").replace(
        "RHS\n", " X OTHER 7\nRHS\n RHS OTHER 5\n"
    ),
    "objective named": edited("ROWS\n", "OBJNAME\n    COST\nROWS\n N  FIRST\n"),
    "minimise": edited("ROWS", "OBJSENSE\n    MINIMIZE\nROWS"),
    "bom": SMALL_MPS.encode("utf-8-sig"),
    "utf-16": SMALL_MPS.encode("utf-16"),
    "latin-1": ("* año\x85 x\n" + SMALL_MPS).encode("latin-1"),
    "latin-1 in the last byte": CLEAN + "* é".encode("latin-1"),
    "gzip": gzip.compress(CLEAN),
    "bzip2": bz2.compress(CLEAN),
    "xz": lzma.compress(CLEAN),
    "zip": zipped(a=CLEAN),
    "zip from macOS": zipped(**{"a": CLEAN, "__MACOSX/a": b"x"}),
    "tar": tarred({"a": CLEAN}),
    "old-style tar": old_style(tarred({"a": CLEAN})),
    "gzipped tar from macOS": tarred({"d": b"", "d/._a": b"x", "d/a": CLEAN}, "w:gz"),
    "bzip2 in xz tar": tarred({"a" * 300: bz2.compress(CLEAN)}, "w:xz"),
    "gzip in zip": zipped(a=gzip.compress(CLEAN)),
}


@pytest.mark.parametrize("form", SAME)
def test_forms_that_change_nothing(read, form):
    assert_same_lp(read(SAME[form]), read(SMALL_MPS))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "latin-1"])
def test_names_with_accents(read, encoding):
    assert read(edited("R1", "é1").encode(encoding)).row_names[0] == "é1"


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
@pytest.mark.parametrize("name", ["größe", "año_é", "µ°", "Ä"])
def test_the_first_accent_can_come_late_in_a_large_file(read, encoding, name):
    text = "* a comment\n" * 100_000 + edited("R1", name)
    assert read(text.encode(encoding)).row_names[0] == name


def test_an_archive_inside_another_is_named_as_such(read):
    for inner in (zipped(a=CLEAN), tarred({"a": CLEAN})):
        with pytest.raises(InputError, match="unpack it first"):
            read(zipped(inner=inner))


def test_fixed_names_hold_spaces(read):
    lp = read(
        edited("R1 ", "R 1")
        .replace("R1\n", "R 1\n")
        .replace("X  ", "X 1")
        .replace("RHS  ", "RHS 1")
    )
    assert (lp.row_names[0], lp.column_names[0]) == ("R 1", "X 1")
    assert (lp.row_lower[0], lp.upper[0], lp.A[0, 0]) == (2, 3, 1)


def test_a_dollar_opens_a_comment_in_the_fixed_layout(read):
    commented = edited(
        "X         R2                 1.0", f"{'X         R2                 1.0':35}$ R3 9"
    )
    lp = read(commented.replace("X  ", "X 1"))
    assert lp.column_names[0] == "X 1"
    assert (lp.A != read(SMALL_MPS).A).nnz == 0


def test_the_objective_that_is_named_must_be_an_n_row(read):
    with pytest.raises(InputError, match="OBJNAME names 'R1'"):
        read(edited("ROWS\n", "OBJNAME R1\nROWS\n"))


@pytest.mark.parametrize(
    "name", ["RHS", "BOUNDS", "ENDATA", "a*b", "a$b", "$a", "*a", "MARKER", "1e5"]
)
def test_odd_names(read, name):
    lp = read(SAME["free"].replace("R3", name).replace(" X ", f" {name} "))
    assert (lp.row_names[2], lp.column_names[0]) == (name, name)
    assert (lp.row_upper[2], lp.upper[0], lp.A.nnz) == (4, 3, 6)


def test_a_name_of_several_words(read):
    assert read(edited("SMALL", "my small  one")).name == "my small one"


def test_only_the_first_set_counts(read):
    lp = read(
        edited("BOUNDS\n", " RHS2 R1 9\nRANGES\n A R1 1\n B R2 1\nBOUNDS\n").replace(
            "ENDATA", " UP B2 Y 1\nENDATA"
        )
    )
    assert (lp.row_lower.tolist(), lp.row_upper.tolist()) == ([2, -INF, 4], [3, 1, 4])
    assert lp.upper[1] == INF
    assert [warning.split()[0] for warning in lp.warnings] == ["RHS", "RANGES", "BOUNDS"]


@pytest.mark.parametrize("header", ["OBJSENSE MAX", "OBJSENSE\n    MAXIMIZE", "objsense\nmax"])
def test_a_maximum_is_reported_in_its_own_sense(read, header):
    assert solve(read(edited("ROWS", f"{header}\nROWS"))).objective == pytest.approx(9)


def test_rhs_on_the_objective_is_minus_its_constant(read):
    assert solve(read(edited("BOUNDS", " RHS COST 10\nBOUNDS"))).objective == pytest.approx(-12)


def test_no_objective_row(read):
    lp = read("ROWS\n G R\nCOLUMNS\n X R 1\nENDATA\n")
    assert (lp.m, lp.c.tolist()) == (1, [0])


def test_a_column_only_in_a_dropped_row_stays(read):
    assert read("ROWS\n N A\n N B\nCOLUMNS\n X B 1\nENDATA\n").column_names == ("X",)


@pytest.mark.parametrize(
    ("line", "lower", "upper"),
    [
        ("RNG R1 -3 R2 -3", [2, -2, 4], [5, 1, 4]),
        ("R1 3 R2 3", [2, -2, 4], [5, 1, 4]),
        ("RNG R3 3", [2, -INF, 4], [INF, 1, 7]),
        ("R3 -3", [2, -INF, 1], [INF, 1, 4]),
        ("RNG R3 1e30", [2, -INF, 4], [INF, 1, INF]),
    ],
)
def test_ranges(read, line, lower, upper):
    lp = read(edited("BOUNDS", f"RANGES\n {line}\nBOUNDS"))
    assert (lp.row_lower.tolist(), lp.row_upper.tolist()) == (lower, upper)


@pytest.mark.parametrize(
    ("lines", "lower", "upper", "warning"),
    [
        (["UP B X -2"], -INF, -2, "below zero"),
        (["UP B X -2", "LO B X -5"], -5, -2, None),
        (["LO B X 0", "UP B X -2"], 0, -2, None),
        (["UP B X 0"], 0, 0, None),
        (["UP B X 3", "MI B X"], -INF, 3, None),
        (["MI X"], -INF, INF, None),
        (["LO B X 1", "UP B X 2", "PL B X"], 1, INF, None),
        (["FR B X 7"], -INF, INF, None),
        (["FR X 7"], -INF, INF, None),
        (["FX B X 2.5"], 2.5, 2.5, None),
        (["BV B X 9"], 0, 1, "relaxation"),
        (["LI B X 2", "UI B X 6"], 2, 6, "relaxation"),
        (["LO B X -1e30", "UP B X 1e+31"], -INF, INF, None),
        (["LO B X -Inf", "UP B X Infinity"], -INF, INF, None),
        (["UP B X 9.9e29"], 0, 9.9e29, None),
    ],
)
def test_bounds(read, lines, lower, upper, warning):
    lp = read(with_bounds(*lines))
    assert (lp.lower[0], lp.upper[0]) == (lower, upper)
    assert [warning in text for text in lp.warnings] == ([True] if warning else [])


def test_markers(read):
    text = edited("COLUMNS\n", "COLUMNS\n M1 'MARKER' 'INTORG'\n")
    lp = read(text.replace("    Z         COST", " M2 'marker' 'intend'\n    Z         COST"))
    assert lp.upper.tolist() == [3, 1, INF]
    assert "relaxation" in lp.warnings[0]


@pytest.mark.parametrize(
    ("text", "value"), [("1.5D+02", 150), ("+.5", 0.5), ("1.", 1), ("1e5", 1e5), ("5d-12", 5e-12)]
)
def test_numbers(read, text, value):
    assert read(edited("X         R2                 1.0", f"X R2 {text}")).A[1, 0] == value


def test_pulp_states_a_maximum_in_a_comment(read):
    lp = read_mps(CASES / "sense-comment.mps")
    assert solve(lp).objective == pytest.approx(16)
    assert "*SENSE:Maximize" in lp.warnings[0]
    for text in (
        "*SENSE:Minimize\n" + SMALL_MPS,
        "*SENSE:Maximize\n" + edited("ROWS", "OBJSENSE MIN\nROWS"),
        edited("RHS\n", "*SENSE:Maximize\nRHS\n"),
    ):
        assert (read(text).maximize, read(text).warnings) == (False, ())


def test_a_column_first_seen_in_bounds_is_empty(read):
    lp = read_mps(CASES / "bounds-only-column.mps")
    assert (lp.column_names, solve(lp).objective) == (("used", "spare"), 2)
    assert "'spare'" in lp.warnings[0]
    lp = read(with_bounds("LO BND x 1", "UP BND x 2"))
    assert (lp.lower.tolist(), lp.upper.tolist()) == ([0, 0, 0, 1], [INF, INF, INF, 2])
    assert "'x' (did you mean 'X'?)" in lp.warnings[0]


def test_a_set_name_with_a_space_makes_no_column(read):
    assert read(with_bounds("FR BND 1     X")).lower.tolist() == [-INF, 0, 0]


def test_a_constant_in_a_file_from_glpk_has_the_sign_that_glpk_means(read):
    lp = read_mps(CASES / "glpk-constant.mps")
    assert solve(lp).objective == pytest.approx(9) and lp.warnings == ()
    unsigned = (CASES / "glpk-constant.mps").read_text().replace("* Format", "* Layout")
    assert solve(read(unsigned)).objective == pytest.approx(-6)
    assert read("* Format:     Free MPS\n" + SMALL_MPS).warnings == ()


FAULTS = [
    *[
        (
            edited("R2                 1.0\n    Y", f"R2 {bad}\n    Y"),
            f"line 9: '{bad}' is not a number",
        )
        for bad in ("NaN", "1,5", "1_0", "0x1", "１")
    ],
    (
        edited("R2                 1.0\n    Y", "R2 1e999\n    Y"),
        "line 9: a coefficient must be finite",
    ),
    (edited("RHS\n", " X R1 5\nRHS\n"), "'X' has row 'R1' twice, on lines 8 and 14"),
    (edited("BOUNDS", " RHS R1 5\nBOUNDS"), "twice, on lines 15 and 17"),
    (edited(" E  R3", " E  R3\n E  R1"), "twice, on lines 4 and 7"),
    (edited("Y         R3", "Y         R9"), "line 11: unknown row 'R9'"),
    (edited("Y         R3", "Y         r3"), "'R3' exists"),
    (edited("RHS       R3", "RHS       R9"), "line 16: unknown row 'R9'"),
    (with_bounds("UP BND W"), "line 18: 'W' is not a number"),
    (with_bounds("UP BND X"), "line 18: the UP bound of column 'X' has no value"),
    (with_bounds("XX BND X 1"), "unknown bound type"),
    (edited("ENDATA\n", ""), "no ENDATA"),
    (edited("BOUNDS", "BOUND"), "line 17: unknown section"),
    *[
        (
            edited("ENDATA", f"{section}\n X X 1\nENDATA"),
            f"not a linear program: it has a {section}",
        )
        for section in ("QUADOBJ", "QMATRIX", "SOS", "INDICATORS")
    ],
    (SMALL_MPS + "NAME Q\nQUADOBJ\n X X 1\nENDATA\n", "not a linear program"),
    (with_bounds("SC BND X 4"), "not a linear program: BOUNDS has an SC"),
    ("<!DOCTYPE html><html>404</html>", "HTML"),
    ("", "empty"),
    (bytes(range(256)), "binary"),
    (gzip.compress(CLEAN)[:-20], "damaged or cut short"),
    (zipped(a=CLEAN, b=CLEAN), "zip of 2 files"),
    (tarred({"a": CLEAN, "b": CLEAN}), "tar or zip of 2 files"),
    (tarred({"a": CLEAN})[:700], "cut short"),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read_mps(tmp_path / "none.mps")
    with pytest.raises(InputError, match="folder"):
        read_mps(tmp_path)
