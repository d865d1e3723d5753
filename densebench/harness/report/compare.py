"""What changed between two sets of results."""

from dataclasses import dataclass, replace
from statistics import geometric_mean, median

from densebench.common.errors import InputError
from densebench.common.text import listed
from densebench.harness.report.cells import ITERATIONS, TOTAL_TIME, Cell
from densebench.harness.report.grouping import finished_at
from densebench.harness.report.provenance import earlier_rules, mixed_machines
from densebench.harness.report.result_tables import PROBLEM, SHARED
from densebench.harness.report.setups import Setup, group_setups
from densebench.harness.report.significance import RESOLUTION, ratio_interval
from densebench.harness.report.table import Table, seconds_text
from densebench.harness.runs.versions import ages, newest_versions, version
from densebench.solver.check.optimum import PLAIN_TOLERANCE, TOLERANCE
from densebench.solver.settings import SETTING_NAMES

LOST, OBJECTIVE, SLOWER = REGRESSIONS = "LOST", "OBJECTIVE", "SLOWER"
CHOSEN = (*SETTING_NAMES, "threads", "memory")
FAR_APART_HOURS = 1.0
ALIKE = "The two sides have the same settings, machine and code."
ONE_RUN = (
    "With one run a side, compare cannot tell noise from change. So a time marked with ? is not "
    "counted as a regression. Use --repeat or --shuffles"
)

Key = tuple[str, str, str, str]  # a problem's name and hash, a method and its options


@dataclass(frozen=True)
class Comparison:
    opening: str
    tables: list[Table]
    notices: list[str]
    regressions: int
    overall: str


def compare(old: list[Setup], new: list[Setup], threshold: float, floor: float) -> Comparison:
    """A slowdown must be beyond noise, `threshold` (a share) and `floor` (seconds)."""
    tables, notices, regressions = [], [], 0
    differences: list[str] = []
    compared: list[tuple[Cell, Cell]] = []
    pairs = _pair_setups(old, new)
    for before, after in pairs:
        earlier, later, rows = _cells(before), _cells(after), []
        for key in (key for key in earlier if key in later):
            problem, method, was = earlier[key]
            now = later[key][2]
            compared.append((was, now))
            change = _change(was, now, threshold, floor)
            regressions += change in REGRESSIONS
            rows.append([problem, method, change, *_figures(was, now)])
            notices += [f"{problem}, {method}: {detail}" for detail in _details(was, now)]
            if was.solved and now.solved and not ratio_interval(now, was, TOTAL_TIME):
                notices.append(ONE_RUN)
        for side, own, other in (("OLD", earlier, later), ("NEW", later, earlier)):
            if only := [f"{p} ({m})" for key, (p, m, _) in own.items() if key not in other]:
                notices.append(f"Only in {side}, or its file has changed: {', '.join(only)}")
        differences += [
            f"{name} ({before.facts.get(name)} → {after.facts.get(name)})"
            for name in before.differences(after)
        ]
        notices += _timed_apart(before, after)
        records = [*before.records, *after.records]
        notices += mixed_machines(records) + earlier_rules(records)
        if any(record.shared for record in records):
            notices.append(SHARED)
        apart = {name for other in old for name in before.differences(other)}
        which = "".join(f", {name} = {before.facts.get(name)}" for name in sorted(apart))
        header = [PROBLEM, "method", "change", "iterations", "seconds", "ratio"]
        if rows:
            title = f"OLD → NEW, presolve included{which}"
            tables.append(Table("", title, header, rows, text_columns=3))
    if not tables:
        raise InputError("the two sides have no problem and method in common under like settings")
    for side, setups, index in (("OLD", old, 0), ("NEW", new, 1)):
        if left := sum(all(setup is not pair[index] for pair in pairs) for setup in setups):
            notices.append(f"{left} setup(s) in {side} have no counterpart, and are not compared")
    opening = ALIKE
    if differences:
        opening = f"The two sides differ in {listed(dict.fromkeys(differences))}."
    return Comparison(
        opening, tables, list(dict.fromkeys(notices)), regressions, _overall(compared)
    )


def compare_versions(setups: list[Setup], threshold: float, floor: float) -> Comparison:
    """The newest version of each of a user's methods, against the one before."""
    records = [record for setup in setups for record in setup.every_run["record"]]
    aged = list(zip(records, ages(records), strict=True))
    old = [record for record, age in aged if age == 1]
    before = newest_versions(old)
    new = [record for record, age in aged if age == 0 and record.run.method in before]
    if not old:
        raise InputError(
            "no method has two versions here. Edit your method and run it into this folder again, "
            "or name a second folder"
        )
    edits = [
        f"{method} was {before[method]} (OLD), and is {now} (NEW)."
        for method, now in newest_versions(new).items()
    ]
    found = compare(group_setups(old), group_setups(new), threshold, floor)
    rest = "Nothing else differs." if found.opening == ALIKE else found.opening
    return replace(found, opening=" ".join([*edits, rest]))


def _overall(pairs: list[tuple[Cell, Cell]]) -> str:
    won = sum(new.solved and not old.solved for old, new in pairs)
    lost = sum(old.solved and not new.solved for old, new in pairs)
    text = f"{won} solve(s) won and {lost} lost."
    both = [(old, new) for old, new in pairs if old.solved and new.solved]
    if not both:
        return text
    times = geometric_mean(
        max(new.total_seconds, RESOLUTION) / max(old.total_seconds, RESOLUTION) for old, new in both
    )
    before, after = (sum(cell.iterations for cell in side) for side in zip(*both, strict=True))
    return (
        f"{text} On the {len(both)} that both sides solved, the iterations go from {before} to "
        f"{after}, and NEW takes {times:.2f} times OLD's time, as a geometric mean."
    )


def _timed_apart(old: Setup, new: Setup) -> list[str]:
    """A notice, if the machine's speed had time to drift between the two."""
    before, after = (median(map(finished_at, side.records)) for side in (old, new))
    hours = abs(after - before) / 3600
    if hours <= FAR_APART_HOURS:
        return []
    gap = f"{hours:.1f} hours" if hours < 48 else f"{hours / 24:.0f} days"
    return [
        f"The two sides were timed {gap} apart. The machine's speed can drift in that time, so "
        "trust the iterations more than the seconds"
    ]


def _pair_setups(old: list[Setup], new: list[Setup]) -> list[tuple[Setup, Setup]]:
    if len(old) == len(new) == 1:  # whatever their settings: that may be the very change to judge
        return [(old[0], new[0])]
    pairs = []
    for after in new:
        alike = [before for before in old if not set(before.differences(after)) & set(CHOSEN)]
        if alike:
            pairs.append((min(alike, key=lambda before: len(before.differences(after))), after))
    return pairs


def _cells(setup: Setup) -> dict[Key, tuple[str, str, Cell]]:
    """Of a method's versions, only the newest."""
    newest, cells = newest_versions(setup.records), {}
    for line, method, cell in setup.cells:
        run = cell.records[0].run
        if version(cell.records[0]) == newest[run.method]:
            options = repr(sorted(run.options.items()))
            key = run.problem.name, run.problem.sha256, run.method, options
            cells[key] = line.label, method, cell
    return cells


def _change(old: Cell, new: Cell, threshold: float, floor: float) -> str:
    if (old.solved and old.status is not new.status) or _lost_orders(old, new):
        return LOST
    if _objectives(old, new):
        return OBJECTIVE
    if old.status is not new.status:
        return "gained" if new.solved else "status"
    if not old.solved:
        return ""
    before, after = old.total_seconds, new.total_seconds
    if abs(after - before) > max(floor, threshold * min(before, after)):
        if (times := ratio_interval(new, old, TOTAL_TIME)) is None:
            return "slower?" if after > before else "faster?"
        if times.differs and (times.low > 1) == (after > before):
            return SLOWER if after > before else "faster"
    counts = ratio_interval(new, old, ITERATIONS)  # in one order, a count has no noise
    return "iterations" if (counts.differs if counts else old.iterations != new.iterations) else ""


def _lost_orders(old: Cell, new: Cell) -> bool:
    """Whether fewer are solved of the orders that both sides ran."""
    common = set(old.runs["shuffle"]) & set(new.runs["shuffle"])
    before, after = (common & side.sample(ITERATIONS).keys() for side in (old, new))
    return len(after) < len(before)


def _objectives(old: Cell, new: Cell) -> tuple[float, float] | None:
    """The two that are furthest apart, if the check's tolerance on each cannot explain that."""
    pairs = [(a, b) for a in set(old.objectives) for b in set(new.objectives)]
    a, b = max(pairs, key=lambda pair: abs(pair[0] - pair[1]), default=(0.0, 0.0))
    plain = old.records[0].run.plain or new.records[0].run.plain
    limit = PLAIN_TOLERANCE if plain else TOLERANCE
    return (a, b) if abs(a - b) > limit * (2.0 + abs(a) + abs(b)) else None


def _details(old: Cell, new: Cell) -> list[str]:
    details = [] if old.status is new.status else [f"{old.status} → {new.status}"]
    if old.orders + new.orders > 2 and old.share != new.share:
        details.append(f"orders solved: {old.share} → {new.share}")
    if moved := _objectives(old, new):
        details.append(f"objective {moved[0]:.10g} → {moved[1]:.10g}")
    return details


def _figures(old: Cell, new: Cell) -> list[str]:
    def both(before: object, after: object) -> str:
        return str(before) if before == after else f"{before} → {after}"

    before, after = old.total_seconds, new.total_seconds
    times = (seconds_text(r.total_seconds) if r.solved else r.status for r in (old, new))
    return [
        both(old.iterations, new.iterations),
        both(*times),
        f"{after / before:.2f}" if old.solved and new.solved and before else "",
    ]
