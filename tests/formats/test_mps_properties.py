import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from densebench import LP, InputError, read_mps, write_mps
from tests.support import INF, SMALL_MPS, assert_same_lp

numbers = st.floats(-1e29, 1e29) | st.sampled_from([0.0, 1.0, 0.1, 5e-12, 2e8])
names = st.text("aB1é$*|=._-", min_size=1, max_size=12) | st.sampled_from(
    ["RHS", "OBJ", "BND", "MARKER"]
)


@st.composite
def lps(draw):
    m, n = draw(st.integers(0, 4)), draw(st.integers(0, 4))

    def vector(size, values=numbers):
        return np.array(draw(st.lists(values, min_size=size, max_size=size)), dtype=float)

    def sides(size):
        low, high = np.sort([vector(size), vector(size)], axis=0)
        kind = vector(size, st.integers(0, 4))
        high = np.where(kind == 4, low, high)
        return np.where(kind % 2 == 1, -INF, low), np.where((kind == 2) | (kind == 3), INF, high)

    def distinct(size):
        return tuple(draw(st.lists(names, min_size=size, max_size=size, unique=True)))

    return LP(
        vector(m * n).reshape(m, n),
        vector(n),
        *sides(m),
        *sides(n),
        draw(numbers),
        draw(st.booleans()),
        "p",
        distinct(m),
        distinct(n),
    )


@settings(max_examples=200)
@given(lp=lps())
def test_writing_and_reading_gives_the_lp_back_exactly(tmp_path, lp):
    write_mps(lp, tmp_path / "lp.mps")
    assert_same_lp(read_mps(tmp_path / "lp.mps"), lp)


scraps = st.binary(max_size=3) | st.sampled_from(
    [b"\n", b" ", b"$", b"RANGES\n", b"'MARKER'", b"1e400", b"nan", b" FR X\n", b"ROWS\n", b"\xff"]
)


@settings(max_examples=500)
@given(
    edits=st.lists(
        st.tuples(st.integers(4, len(SMALL_MPS)), st.integers(0, 30), scraps),
        min_size=1,
        max_size=4,
    )
)
def test_a_damaged_file_gives_an_lp_or_our_error_with_a_line(tmp_path, edits):
    content = SMALL_MPS.encode()
    for at, cut, scrap in edits:
        content = content[:at] + scrap + content[at + cut :]
    (tmp_path / "lp.mps").write_bytes(content)
    try:
        outcome = read_mps(tmp_path / "lp.mps")
    except InputError as error:
        outcome = str(error)
    assert isinstance(outcome, LP) or re.search(r"line \d+:", outcome)


def test_names_that_free_mps_would_confuse_are_refused(tmp_path):
    lp = LP(np.eye(2), [0, 0], [0, 0], [1, 1], [0, 0], [1, 1], column_names=("a b", "a_b"))
    with pytest.raises(InputError, match="distinct"):
        write_mps(lp, tmp_path / "lp.mps")
    assert not list(tmp_path.iterdir())
