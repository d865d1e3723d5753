"""The paper's main claim: mod solves what its rivals do not. Judged with and without safeguards."""

from dataclasses import dataclass

from densebench.paper.published import as_number, published
from densebench.paper.verdict import (
    INCONCLUSIVE,
    NOT_REPRODUCED,
    NOT_TESTABLE,
    PARTLY,
    REPRODUCED,
    Finding,
    Verdict,
    all_of,
    yes_no,
)
from densebench.report.differs import share_interval, wins_differ
from densebench.report.setups import Setup
from densebench.report.table import Table
from densebench.status import Status

SPLITTERS = ("mod", "orig", "andersen")
RIVALS = SPLITTERS[1:]
SAFEGUARDS = ("regularization", "refinement")
# Every table has an optimum. A time limit, a lack of memory or a crash is no fault of arithmetic.
FAILED = (Status.UNKNOWN, Status.WRONG, Status.INFEASIBLE, Status.UNBOUNDED)
CLAIM = "mod solves problems that orig and andersen do not"
RULE = (
    "A run is one table in one order of its rows and columns. mod solves more of them than each "
    "rival, by McNemar's exact test at 95%. A run where any of the three hit a time limit, lacked "
    "memory or crashed is left out. The safeguards are the regularisation and refinement that all "
    "methods share; if the claim holds only without them, it is partly reproduced. The intervals "
    "are Clopper and Pearson's, and speak of other orders of these tables, not of other LPs."
)


@dataclass(frozen=True)
class Tally:
    runs: list[tuple[str, set[str]]]  # the problem, and the methods that solved it in that order
    left_out: int

    @classmethod
    def of(cls, setup: Setup) -> "Tally":
        runs, left_out = [], 0
        for line in setup.lines:
            if not (line.name or "").startswith("Linf_") or set(SPLITTERS) - line.runs.keys():
                continue
            for order in set.intersection(*(set(line.runs[m].orders) for m in SPLITTERS)):
                ends = {m: {o.status for o in line.runs[m].orders[order]} for m in SPLITTERS}
                if any(some - {Status.OPTIMAL, *FAILED} for some in ends.values()):
                    left_out += 1
                else:
                    runs.append((line.label, {m for m in ends if ends[m] == {Status.OPTIMAL}}))
        return cls(runs, left_out)

    @property
    def telling(self) -> bool:
        """Whether it has a table on which the paper saw a rival fail, or on which we do."""
        printed = [published()[name].iterations for name, _ in self.runs if name in published()]
        in_paper = any(as_number(counts[rival]) is None for counts in printed for rival in RIVALS)
        return in_paper or any(set(RIVALS) - solvers for _, solvers in self.runs)

    def solved(self, method: str) -> int:
        return sum(method in solvers for _, solvers in self.runs)

    def alone(self, method: str, other: str) -> int:
        return sum(method in solvers and other not in solvers for _, solvers in self.runs)

    def beats(self, rival: str) -> Finding:
        won, lost = self.alone("mod", rival), self.alone(rival, "mod")
        return won > lost and (wins_differ(won, lost) or None)

    def share(self, method: str) -> str:
        low, high = share_interval(self.solved(method), len(self.runs))
        return f"{self.solved(method)} of {len(self.runs)} ({100 * low:.0f}–{100 * high:.0f}%)"

    def in_words(self) -> str:
        if len({self.solved(method) for method in SPLITTERS}) == 1:
            return f"each solves {self.share('mod')}"
        return ", ".join(f"{method} {self.share(method)}" for method in SPLITTERS)


def is_bare(setup: Setup) -> bool:
    return not any(setup.facts.get(name) for name in SAFEGUARDS)


def mod_solves_more(setups: list[Setup]) -> Verdict:
    free = {*SAFEGUARDS, "max_iterations", "timeout"}
    alike = [setup for setup in setups if not set(setup.differences(setups[0])) - free]
    tallies = [(setup, tally) for setup in alike if (tally := Tally.of(setup)).runs]
    sides = {
        word: next((tally for setup, tally in tallies if is_bare(setup) == bare), None)
        for word, bare in (("with", False), ("without", True))
    }
    found = {
        word: all_of(map(tally.beats, RIVALS))
        for word, tally in sides.items()
        if tally and tally.telling
    }
    if not found:
        word = NOT_TESTABLE
    elif any(found.values()):
        word = REPRODUCED if found.get("with") else PARTLY
    else:
        word = NOT_REPRODUCED if next(iter(found.values())) is False else INCONCLUSIVE
    basis = "; ".join(
        f"{side} the safeguards: {tally.in_words() if tally else 'no runs that count'}"
        for side, tally in sides.items()
    )
    return Verdict(CLAIM, RULE, word, basis, [_table(tallies)] if tallies else [])


def _table(tallies: list[tuple[Setup, Tally]]) -> Table:
    rows = []
    for setup, tally in tallies:
        levels = [f"{setup.facts.get(name):g}" for name in SAFEGUARDS]
        for method in SPLITTERS:
            failed = dict.fromkeys(name for name, solvers in tally.runs if method not in solvers)
            versus = f"{tally.alone('mod', method)} : {tally.alone(method, 'mod')}"
            against = [versus, yes_no(tally.beats(method))] if method in RIVALS else ["", ""]
            rows.append(
                [
                    method,
                    *levels,
                    str(len(dict(tally.runs))),
                    tally.share(method),
                    ", ".join(failed),
                    *against,
                ]
            )
    header = [
        "method",
        *SAFEGUARDS,
        "tables",
        "solved",
        "not solved",
        "mod alone : this alone",
        "holds",
    ]
    left_out = sum(tally.left_out for _, tally in tallies)
    note = f"{left_out} run(s) are left out." if left_out else ""
    return Table("stress", "The share of runs solved", header, rows, note, 6)
