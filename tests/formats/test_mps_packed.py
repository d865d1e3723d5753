import bz2
import re

import numpy as np
import pytest

from densebench import InputError, Limits, read_mps
from densebench.formats.mps_packed import ALPHABET
from tests.formats.packer import BODY, PLAIN, packed
from tests.support import assert_same_lp


@pytest.mark.parametrize("name", ["blend", "boeing2"])
def test_real_files_give_their_plain_forms(data, name):
    plain = read_mps(data / f"netlib-{name}.mps.bz2")
    assert_same_lp(read_mps(data / "packed" / f"{name}.emps"), plain)


FORMS = {
    "as it is": packed(),
    "crlf": packed().replace("\n", "\r\n"),
    "padded with blanks": "".join(line.ljust(80) + "\n" for line in packed().splitlines()),
    "with a blank in its checksum": packed([BODY[0] + " ", *BODY[1:]]),
    "bzip2": bz2.compress(packed().encode()),
    "after notes": "<from a mailer>\nMax sent this\n" + packed(),
    "over several blocks": packed(BODY[:3] + [":*"] * 122 + BODY[3:]),
    "with a block of comments last": packed(BODY + [":*"] * 71),
    "twice": packed() * 2,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_kind_of_item(read, form):
    lp = read(FORMS[form])
    assert_same_lp(lp, read(PLAIN))
    assert [warning.split()[0] for warning in lp.warnings] == ["RHS"] + ["the"] * (form == "twice")


def test_a_name_holds_a_blank(read):
    assert read(packed([line.replace("LOW", "LO W") for line in BODY])).row_names[0] == "LO W"


LINES = packed().splitlines(keepends=True)
FAULTS = [
    (packed().replace("GLOW", "GLOX"), "line 5: .*checksum"),
    ("".join(LINES[:6] + LINES[7:]), "line 7: .*checksum"),
    ("".join(LINES[:-1]), "line 23: .*cut short"),
    (packed(counts="4 5 2 6 2 3 1 1"), "line 15: .*4 columns, but the top says 5"),
    (packed(counts="4 4 2 99999999999 2 3 1 1"), "line 2: .*DENSEBENCH_MAX_FILE_BYTES"),
    (packed([*BODY, "9c"]), "line 24: .*more lines"),
    (packed([":    M 'MARKER' 'INTORG'", *BODY]), "line 4: .*extension"),
]


@pytest.mark.parametrize(("content", "message"), FAULTS, ids=[message for _, message in FAULTS])
def test_damage_is_named_with_its_line(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_damage_under_right_checksums_gives_an_lp_or_our_error(read):
    rng, errors = np.random.default_rng(0), []
    for _ in range(300):
        body, row = list(BODY), rng.integers(len(BODY))
        at = rng.integers(len(body[row]))
        body[row] = body[row][:at] + rng.choice([*ALPHABET, "é", ""]) + body[row][at + 1 :]
        try:
            read(packed(body))
        except InputError as error:
            errors.append(str(error))
    assert len(errors) > 100
    assert all(re.search(r"line \d+: ", error) for error in errors)


def test_the_size_limit_counts_the_plain_form(tmp_path):
    (tmp_path / "lp").write_text(packed())
    with pytest.raises(InputError, match="DENSEBENCH_MAX_FILE_BYTES"):
        read_mps(tmp_path / "lp", Limits(file_bytes=2 * len(packed())))
