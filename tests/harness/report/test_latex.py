import subprocess

from densebench.common import text
from densebench.harness.report.latex import latex
from densebench.harness.report.table import Best, Table
from tests.support import needs


def test_letters_stay_letters():
    made = latex(Table("t", "T", ["θ", "größe", "数"], [["1", "2", "3"]]))
    assert r"$\theta$ & größe & \textbackslash{}u6570" in made


def test_a_small_table_with_long_names_stays_in_one_piece():
    header = ["LP problem", "method", "woodbury.py:Woodbury (step=0.5)", "Mine.py:WIDE (newest)"]
    row = ["Linf_jjtabeltest3_MODEL_2024", "examples/woodbury.py:Woodbury", Best("0.1"), "UNKNOWN"]
    assert latex(Table("t", "T", header, [row] * 4, (), 2)).count(r"\toprule") == 1


@needs("pdflatex")
def test_pdflatex_sets_every_letter_that_is_left_as_it_is(tmp_path):
    letters = "".join(map(chr, range(0xA1, 0x400)))
    body = text.latex_text(text.without_foreign(" ".join(letters)))
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True
    )
    assert not done.returncode, done.stdout[-500:]
