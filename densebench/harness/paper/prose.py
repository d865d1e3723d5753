"""The words of the report on the paper: its opening, its key and its other paragraphs."""

import shlex
from collections import Counter
from pathlib import Path

import pandas as pd

from densebench.common.text import listed
from densebench.harness.paper.published import published
from densebench.harness.paper.study import Study
from densebench.harness.paper.tables import table_lines
from densebench.harness.paper.verdict import Verdict
from densebench.harness.report.document import Command
from densebench.harness.report.table import Table
from densebench.harness.runs.config import Experiment
from densebench.solver.methods import PAPER_METHODS
from densebench.solver.status import Status

PAPER = '"Handling dense columns in Interior-Point Methods" (Villalba and Oliveira)'
RULES = (
    "Each verdict is computed from the runs behind Tables 1–3, and their other orders. The authors "
    "have a longer version (https://arxiv.org/abs/2404.10930), which we have not read, and which "
    "may define what this one leaves open."
)
KEY = Table(
    "",
    "",
    ["term", "meaning"],
    [
        ["mod", "The paper's: split off the dense columns, and run conjugate gradients (CG) on W"],
        ["orig", "Split them off, and use the Sherman–Morrison–Woodbury formula, as PCx does"],
        ["andersen", "Split them off, and use Andersen's modified Schur complement"],
        ["full", "Split nothing off, and factorise the normal equations whole"],
        ["literal", "A method as published"],
        ["second pass", "What our own versions of the methods add against rounding"],
        ["plain", "The iteration that follows the rules of PCx, the paper's solver"],
        ["guarded", "Our own iteration, with regularisation, refinement and later attempts"],
        ["k", "The number of dense columns; ndense in Table 1"],
        ["d", "The number of columns of F, which raises small pivots in the sparse part's factor"],
        ["W", "The normal equations, preconditioned by that factor: the identity plus rank k + d"],
        ["μ", "The mean complementarity, which falls to zero as the method converges"],
        ["order", "An order of an LP's rows and columns: the one given, or a seeded shuffle"],
    ],
    text_columns=2,
)


def opening(study: Study | None, judged: list[Verdict]) -> str:
    if not (study and study.names):
        instead = " Generated tables were run instead, and say nothing of its claims."
        return f"None of the LPs of {PAPER} was available.{instead if study else ''}"
    lines = [line for line in table_lines(study) if line.label in study.names]
    scores = []
    for name, method in study.methods.items():
        if cells := [line.cells[name] for line in lines if name in line.cells]:
            role = ", its proposal," if name == "mod" else ""
            solved = sum(cell.optimal for cell in cells)
            scores.append(f"{method}{role} solves {solved} of {len(cells)}")
    words = Counter(verdict.word for verdict in judged).most_common()
    counts = (f"{count} {'is' if count == 1 else 'are'} {word}" for word, count in words)
    iteration = "" if study.plain else ", under our guarded iteration, which is unlike its own"
    return (
        f"This repeats the experiment of {PAPER} on {len(lines)} of its {len(published())} "
        f"LPs{iteration}. Here {listed(scores)}. Of the paper's claims, {listed(counts)}."
    )


def more_runs(study: Study, judged: list[Verdict]) -> list[str]:
    """A notice, if some of the paper's methods are lacking for a verdict."""
    lacks_methods = not set(study.methods.values()) <= set(study.setup.methods)
    is_open = study.plain and lacks_methods and not all(one.is_judged for one in judged)
    return ["To test every claim: densebench run --config paper"] if is_open else []


def how_to_add_plain_runs(guarded: Study, folder: Path) -> list[str]:
    """Notices for a report that has only guarded runs of the paper's LPs."""
    if not (lines := guarded.lines):
        return []
    command = ["densebench", "run"]
    methods = [method for method in PAPER_METHODS if any(method in x.cells for x in lines)]
    for method in methods if len(methods) < len(PAPER_METHODS) else ():
        command += ["--method", method]
    for line in lines:
        command += ["--problem", guarded.names[line.label]]
    if guarded.setup.timeout != Experiment.timeout:  # so that the guarded runs count as done
        command += ["--timeout", f"{guarded.setup.timeout:g}"]
    command += ["--results", str(folder)]
    return [
        "There are no plain runs here, so these are not the paper's own tables. This command adds "
        "its methods as published, under the plain iteration, which follows PCx's rules:",
        Command(shlex.join(command)),
    ]


def safeguards(plain: Study, guarded: Study) -> str:
    """What the guarded runs show, on the LPs, methods and orders that both iterations ran."""

    def by_run(study: Study) -> pd.DataFrame:
        papers_names = {own: name for name, own in study.methods.items()}
        runs = study.runs.assign(method=study.runs["method"].map(papers_names))
        keys = ["problem_sha256", "method", "shuffle"]
        return runs.drop_duplicates(keys).set_index(keys)

    ours, theirs = by_run(guarded).align(by_run(plain), join="inner", axis="index")
    solved = [runs["status"] == Status.OPTIMAL for runs in (ours, theirs)]
    ratios = (ours["iterations"] / theirs["iterations"].clip(lower=1))[solved[0] & solved[1]]
    text = "These are our own versions of the methods, each with a second pass."
    if len(ratios):
        text += (
            f" Of the {len(ours)} runs that were made both ways, they solve {solved[0].sum()} and "
            f"the plain ones solve {solved[1].sum()}. Where both solve, they take "
            f"{ratios.min():.2f} to {ratios.max():.2f} times as many iterations."
        )
    return text
