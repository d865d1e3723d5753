"""What changed between two sets of results."""

from dataclasses import dataclass

from densebench.errors import InputError
from densebench.report.setups import Repeats, Setup
from densebench.report.table import Table, seconds_text
from densebench.settings import SETTING_NAMES

LOST, SLOWER = "LOST", "SLOWER"
CHOSEN = (*SETTING_NAMES, "timeout", "threads", "memory")


@dataclass(frozen=True)
class Comparison:
    tables: list[Table]
    notices: list[str]
    regressions: int


def compare(old: list[Setup], new: list[Setup], threshold: float, floor: float) -> Comparison:
    """A slowdown must exceed `threshold` (a share), `floor` (seconds) and the spread of repeats."""
    tables, notices, regressions = [], [], 0
    pairs = _pair_setups(old, new)
    for before, after in pairs:
        earlier, later = _cells(before), _cells(after)
        rows = []
        for key, (label, was) in earlier.items():
            if key in later:
                change = _change(was, later[key][1], threshold, floor)
                regressions += change in (LOST, SLOWER)
                rows.append(
                    [label, was.records[0].run.method, change, *_figures(was, later[key][1])]
                )
        for side, own, other in (("OLD", earlier, later), ("NEW", later, earlier)):
            if only := [
                f"{label} ({key[2]})" for key, (label, _) in own.items() if key not in other
            ]:
                notices.append(f"Only in {side}, or its file has changed: {', '.join(only)}")
        notices += [
            f"The two sides differ in {name}: {before.facts.get(name)} → {after.facts.get(name)}"
            for name in before.differences(after)
        ]
        if any(record.shared for record in (*before.records, *after.records)):
            notices.append("Some timings are shared: other runs could use the same machine")
        apart = {name for other in old for name in before.differences(other)}
        which = "".join(f", {name} = {before.facts.get(name)}" for name in sorted(apart))
        header = ["LP problem", "method", "change", "status", "iterations", "seconds", "ratio"]
        if rows:
            tables.append(
                Table("", f"OLD → NEW, presolve included{which}", header, rows, text_columns=4)
            )
    if not tables:
        raise InputError("the two folders have no problem and method in common under like settings")
    for side, setups, index in (("OLD", old, 0), ("NEW", new, 1)):
        if left := sum(all(setup is not pair[index] for pair in pairs) for setup in setups):
            notices.append(f"{left} setup(s) in {side} have no counterpart, and are not compared")
    return Comparison(tables, list(dict.fromkeys(notices)), regressions)


def _pair_setups(old: list[Setup], new: list[Setup]) -> list[tuple[Setup, Setup]]:
    if len(old) == len(new) == 1:
        return [(old[0], new[0])]
    pairs = []
    for after in new:
        alike = [before for before in old if not set(before.differences(after)) & set(CHOSEN)]
        if alike:
            pairs.append((min(alike, key=lambda before: len(before.differences(after))), after))
    return pairs


def _cells(setup: Setup) -> dict[tuple[str, str, str], tuple[str, Repeats]]:
    return {
        (line.problem.name, line.problem.sha256, method): (line.label, line.runs[method])
        for line in setup.lines
        for method in setup.methods
        if line.problem and method in line.runs
    }


def _change(old: Repeats, new: Repeats, threshold: float, floor: float) -> str:
    if old.status is not new.status:
        return LOST if old.solved else "gained" if new.solved else "status"
    if not old.solved:
        return ""
    before, after = old.seconds(presolve=True), new.seconds(presolve=True)
    noise = max(old.spread(presolve=True), new.spread(presolve=True), floor)
    if abs(after - before) > max(noise, threshold * min(before, after)):
        return SLOWER if after > before else "faster"
    return "iterations" if old.iterations != new.iterations else ""


def _figures(old: Repeats, new: Repeats) -> list[str]:
    def both(before: object, after: object) -> str:
        return str(before) if before == after else f"{before} → {after}"

    before, after = old.seconds(presolve=True), new.seconds(presolve=True)
    return [
        both(old.status, new.status),
        both(old.iterations, new.iterations),
        both(seconds_text(before), seconds_text(after)),
        f"{after / before:.2f}" if old.solved and new.solved and before else "",
    ]
