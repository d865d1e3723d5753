"""The words of the report on the paper: its opening, its key and its other paragraphs."""

import shlex
from collections import Counter
from pathlib import Path

from densebench.bench.config import Experiment
from densebench.methods import PAPER_METHODS
from densebench.paper.published import published
from densebench.paper.study import Study
from densebench.paper.verdict import Verdict
from densebench.report.document import Command
from densebench.report.table import Table
from densebench.text import listed

PAPER = '"Handling dense columns in Interior-Point Methods" (Villalba and Oliveira)'
LONGER_VERSION = (
    "The authors have a longer version (https://arxiv.org/abs/2404.10930), which we have not read, "
    "and which may define what this one leaves open."
)
KEY = Table(
    "",
    "Key",
    ["term", "meaning"],
    [
        ["mod", "The paper's: split off the dense columns, and run conjugate gradients (CG) on W"],
        ["orig", "Split them off, and use the Sherman–Morrison–Woodbury formula, as PCx does"],
        ["andersen", "Split them off, and use Andersen's modified Schur complement"],
        ["full", "Split nothing off, and factorise the normal equations whole"],
        ["literal", "A method as published, without the second pass that we add against rounding"],
        ["plain", "The iteration that follows the rules of PCx, the paper's solver"],
        ["guarded", "Our own iteration, with regularisation, refinement and later attempts"],
        ["k", "The number of dense columns; ndense in Table 1"],
        ["d", "The number of columns of F, which raises small pivots in the sparse part's factor"],
        ["W", "The normal equations, preconditioned by that factor: the identity plus rank k + d"],
        ["μ", "The mean complementarity, which falls to zero as the method converges"],
        ["order", "An order of an LP's rows and columns: the one given, or a seeded shuffle"],
    ],
    text_columns=2,
)  # fmt: skip


def opening(study: Study | None, judged: list[Verdict]) -> str:
    lines = study.lines() if study else []
    if not (study and lines):
        instead = " Generated tables were run instead, and say nothing of its claims." * bool(study)
        return f"None of the LPs of {PAPER} was available.{instead}"
    iteration = (
        "an iteration that follows the rules of its solver, PCx"
        if study.plain
        else "our guarded iteration, which is unlike its solver, PCx"
    )
    words = Counter(verdict.word for verdict in judged).most_common()
    counts = (f"{count} {'is' if count == 1 else 'are'} {word}" for word, count in words)
    return (
        f"This repeats the experiment of {PAPER} on {len(lines)} of its {len(published())} LPs. "
        f"The tables come from {iteration}. Of the paper's claims, {listed(counts)}."
    )


def how_to_add_plain_runs(guarded: Study, folder: Path) -> list[str]:
    """Notices for a report that has only guarded runs of the paper's LPs."""
    if not (lines := guarded.lines()):
        return []
    command = ["densebench", "run"]
    methods = [method for method in PAPER_METHODS if any(method in x.runs for x in lines)]
    for method in methods if len(methods) < len(PAPER_METHODS) else ():
        command += ["--method", method]
    for line in lines:
        command += ["--problem", str(line.name)]
    if guarded.setup.timeout != Experiment.timeout:  # so that the guarded runs count as done
        command += ["--timeout", f"{guarded.setup.timeout:g}"]
    command += ["--results", str(folder)]
    return [
        "There are no plain runs here, so these are not the paper's own tables. This command adds "
        "its methods as published, under the plain iteration, which follows PCx's rules:",
        Command(shlex.join(command)),
    ]


def sources(study: Study | None) -> str:
    """What every verdict rests on."""
    lines = study.lines() if study else []
    rebuilt = sum(bool(line.problem and line.problem.origin.is_l2) for line in lines)
    how_many = "The LPs" if rebuilt == len(lines) else f"{rebuilt} of the LPs"
    origin = f"{how_many} are rebuilt from public copies of Jordi Castro's tables. " * bool(rebuilt)
    return f"{origin}Read each verdict with its caveat. {LONGER_VERSION}"


def safeguards(plain: Study, guarded: Study) -> str:
    """What the guarded runs show, on the LPs, methods and orders that both iterations ran."""
    theirs = {line.label: line.runs for line in plain.rows()}
    pairs = [
        (runs.orders[order][0], other.orders[order][0])
        for line in guarded.rows()
        for name, runs in line.runs.items()
        if (other := theirs.get(line.label, {}).get(name))
        for order in runs.orders.keys() & other.orders.keys()
    ]
    solved = [[one.status == "OPTIMAL" for one in pair] for pair in pairs]
    ratios = [
        a.iterations / max(b.iterations, 1)
        for (a, b), ok in zip(pairs, solved, strict=True)
        if all(ok)
    ]
    text = (
        "These are our own mod, orig and andersen, under our own iteration. It adds "
        "regularisation, refinement and later attempts, and each method makes a second pass "
        "against rounding."
    )
    if ratios:
        ours, others = map(sum, zip(*solved, strict=True))
        text += (
            f" Of the {len(pairs)} runs that were made both ways, they solve {ours} and the plain "
            f"ones solve {others}. Where both solve, they take {min(ratios):.2f} to "
            f"{max(ratios):.2f} times as many iterations."
        )
    return text
