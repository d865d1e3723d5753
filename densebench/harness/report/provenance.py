"""What a reader must know of the records: notices, the machine, origins and failures."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from densebench.common.text import listed
from densebench.harness.instances.origin import Origin
from densebench.harness.report.cells import KEYS
from densebench.harness.report.grouping import STAND_INS
from densebench.harness.report.result_tables import PROBLEM
from densebench.harness.report.setups import Setup
from densebench.harness.report.table import Table
from densebench.harness.runs.record import Record
from densebench.solver.status import SOLVED

MOST_WARNINGS = 5  # more would bury the other notices
SIDE_BY_SIDE = "Take care: times that stand side by side may come from different processors"
BETWEEN_TABLES = "A table's times are from one processor, but the setups had different processors"


def mixed_machines(records: list[Record], text: str = SIDE_BY_SIDE) -> list[str]:
    """A notice, if these times may come from different processors."""
    names = {
        m.cpu
        + (f" (family {m.cpu_family}, model {m.cpu_model})" if m.cpu_model else " (model unknown)")
        for m in {record.machine for record in records}
    }
    return [f"{text}: {'; '.join(sorted(names))}."] if len(names) > 1 else []


def earlier_rules(records: list[Record]) -> list[str]:
    """A notice, if any of these plain runs had the rules of an earlier release."""
    plain = [record for record in records if record.run.plain]
    earlier = [record for record in plain if record.has_earlier_rules]
    if not earlier:
        return []
    rules = "an earlier release, whose scaling and number of correctors were not PCx's"
    text = f"The plain runs are from {rules}."
    if len(earlier) < len(plain):
        problems = listed(sorted({record.run.problem.name for record in earlier}))
        text = (
            f"Take care: plain runs with old and new rules are mixed. {len(earlier)} of the "
            f"{len(plain)}, on {problems}, are from {rules}."
        )
    return [f"{text} To do them again, add --force to the `densebench run` that made them."]


def older_versions(setups: list[Setup]) -> list[str]:
    """A notice for a report that leaves them out, if there are any."""
    if not (count := sum(setup.every_run["older"].sum() for setup in setups)):
        return []
    return [
        f"{count} run(s) of a method's older versions are left out. --all-versions shows them, "
        "and `densebench compare` on the folder tells what the last edit has changed."
    ]


def notices(setups: list[Setup], absent: set[str], shown: Sequence[Setup] = ()) -> list[str]:
    """`shown` has the setups of the main tables, where those are not the first alone."""
    found = []
    if len(setups) > max(len(shown), 1):
        differing = dict.fromkeys(name for s in setups[1:] for name in s.differences(setups[0]))
        found.append(
            f"The records come from {len(setups)} setups, which differ in {', '.join(differing)}. "
            "They are not mixed: each setup that the main tables do not show has its own, at the "
            "end of the report. The files of all but the first are in folders setup-N."
        )
    records = [record for setup in setups for record in setup.records]
    is_mixed_within = any(mixed_machines(setup.records) for setup in setups)
    found += mixed_machines(records, SIDE_BY_SIDE if is_mixed_within else BETWEEN_TABLES)
    found += earlier_rules(records)
    if any(STAND_INS in setup.facts for setup in setups):
        found.append("Generated problems that stood in for unavailable ones are kept apart.")
    if absent:
        found.append(f"Not available, and so not run: {', '.join(sorted(absent))}.")
    for setup in setups:
        outrun = setup.every_run["record"][setup.every_run["outrun"]]
        for record in {record.run.series: record for record in outrun}.values():
            run = record.run
            how = "is predicted not to" if record.outcome.predicted_seconds else "does not"
            found.append(
                f"{record.method_shown} on {run.problem.name} {how} finish in "
                f"{run.timeout:g} s. The tables show its run with a longer limit."
            )
    if any(setup.facts.get("backend") == "scipy" for setup in setups):
        found.append("Some runs used the back end scipy, which is slower on large factors.")
    warnings = [
        f"{problem}{methods and f' ({methods})'}: {text}"
        for problem, methods, text in _warnings(setups)
    ]
    summed_up = f"The runs gave {len(warnings)} warnings, which are listed under Provenance."
    return found + (warnings if len(warnings) <= MOST_WARNINGS else [summed_up])


def _without_numbers(text: str) -> str:
    """Of the messages that differ only in a measured number, one is enough."""
    return re.sub(r"\d+\.\d+(e[-+]\d+)?", "", text)


def _warnings(setups: list[Setup]) -> list[list[str]]:
    """The problem, the methods and the text. One that is about a problem's source has no method."""
    texts, methods = {}, defaultdict(set)
    for line, method, cell in (one for setup in setups for one in setup.cells):
        for record in cell.records:
            for text in (*record.run.problem.warnings, *record.notable_warnings):
                key = line.label, _without_numbers(text)
                texts[key] = text
                if text not in record.run.problem.warnings:
                    methods[key].add(method)
    return [[key[0], ", ".join(sorted(methods[key])), text] for key, text in texts.items()]


def provenance(setups: list[Setup]) -> list[Table]:
    facts = [setup.facts | _run_facts(setup.records) for setup in setups]
    names = dict.fromkeys(name for some in facts for name in some)
    values = {name: [str(some.get(name, "")) for some in facts] for name in names}
    rows = [[name, _by_setup(each)] for name, each in values.items() if set(each) - {"None", ""}]
    tables = [
        Table("", "Machine and settings", ["item", "value"], rows),
        _origins(setups),
        _failures(setups),
        Table("", "Warnings", [PROBLEM, "method", "warning"], _warnings(setups)),
    ]
    return [replace(table, text_columns=len(table.header)) for table in tables if table.rows]


def _origins(setups: list[Setup]) -> Table:
    problems = {
        one.sha256 + label: (label, one)
        for setup in setups
        for label, one in setup.problems.items()
        if one
    }.values()
    rows = [[label, one.origin.in_words, one.sha256[:16]] for label, one in problems]
    unpinned = (Origin.UPC, Origin.MITTELMANN, Origin.MIRROR)
    sources = [one.source_sha256 if one.origin in unpinned else "" for _, one in problems]
    table = Table("", "Origins", [PROBLEM, "origin", "SHA-256"], rows)
    return table.with_column("source", sources, "That is the SHA-256 of the file that came.")


def _failures(setups: list[Setup]) -> Table:
    """A row for each reason why a method failed."""
    messages, problems = {}, defaultdict(list)
    for number, setup in enumerate(setups, 1):
        failed = setup.runs[~setup.runs["status"].isin(SOLVED)].dropna(subset="message")
        for problem, method, word, message in failed[[*KEYS, "word", "message"]].to_numpy():
            key = str(number), method, word, _without_numbers(message)
            messages[key] = message
            problems[key].append(problem)
    rows = [[*key[:3], ", ".join(dict.fromkeys(problems[key])), messages[key]] for key in messages]
    return Table("", "Failures", ["setup", "method", "status", "LP problems", "reason"], rows)


def _by_setup(values: list[str]) -> str:
    if len(set(values)) == 1:
        return values[0]
    return "; ".join(f"setup {number}: {value}" for number, value in enumerate(values, 1))


def _run_facts(records: list[Record]) -> dict[str, str]:
    labels = {f"{r.method_label} is {r.run.method}" for r in records if r.method_label}
    days = sorted({record.finished[:10] for record in records})
    return {
        "labels": "; ".join(sorted(labels)),
        "solvers": ", ".join(sorted({record.outcome.backend for record in records})),
        "repeats": str(max(record.run.repeat for record in records)),
        "shuffles": str(max(record.run.shuffle for record in records)),
        "run on": " to ".join(dict.fromkeys([days[0], days[-1]])),
    }
