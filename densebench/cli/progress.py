"""What `run` prints as its runs end, and after the last."""

from collections import Counter
from collections.abc import Iterable

from densebench.common.text import listed, named_or_counted, printable, terminal_width, wrapped
from densebench.harness.runs.job import Job
from densebench.harness.runs.labels import choices, variant_labels
from densebench.harness.runs.record import Record, Run
from densebench.harness.runs.resume import deserves_retry
from densebench.harness.runs.store import Store
from densebench.solver.methods import AS_PUBLISHED, PEERS
from densebench.solver.status import Status

MAX_LISTED = 10
OBJECTIVE_WIDTH = 15
NOTHING_SPLIT = (
    "Such a run says nothing of how a method handles dense columns. `densebench inspect` shows "
    "what each rule for --dense would split off."
)


def _iteration(run: Run) -> str:
    if run.method in PEERS:
        return ""
    if not run.plain:
        return "guarded"
    return "as published" if run.method in AS_PUBLISHED.values() else "plain"


class Lines:
    """In columns as wide as these jobs need."""

    def __init__(self, planned: list[Job], total: int) -> None:
        self.total = total
        runs = [job.run for job in planned]
        self.names_iteration = any(run.plain for run in runs)
        self.labels = variant_labels(runs, unsaid=frozenset({("iteration", "plain")}))
        # The variant that most runs have goes unnamed, if no config has named it.
        uses = Counter(self.labels[choices(run)] for run in runs)
        if 2 * uses["default"] > len(runs):
            self.labels |= {key: "" for key, label in self.labels.items() if label == "default"}
        self.sizes = [max(map(len, part)) for part in zip(*map(self._parts, runs), strict=True)]

    def _parts(self, run: Run) -> list[str]:
        iteration = _iteration(run) if self.names_iteration else ""
        order = f"shuffle {run.shuffle}" if run.shuffle else ""
        parts = (run.problem.name, run.method, iteration, self.labels[choices(run)], order)
        return [printable(part) for part in parts]

    def name(self, run: Run) -> str:
        return " ".join(filter(None, self._parts(run)))

    def line(self, count: int, record: Record | tuple[Job, str]) -> str:
        place = f"[{count}/{self.total}]".rjust(2 * len(str(self.total)) + 3)
        if not isinstance(record, Record):
            return wrapped(f"{place} {self.name(record[0].run)}: {record[1]}", "    ")
        outcome, parts = record.outcome, zip(self._parts(record.run), self.sizes, strict=True)
        head = " ".join([place, *(part.ljust(size) for part, size in parts if size)])
        result = f"{outcome.status:<7} {outcome.solve_seconds:7.3f} s {outcome.iterations:3} it"
        line = f"{head} {result}"
        if len(line) > terminal_width():
            line = wrapped(f"{place} {self.name(record.run)}", "    ") + f"\n    {result}"
        optimal = outcome.status is Status.OPTIMAL
        ending = f"{outcome.objective:.9g}" if optimal else printable(outcome.message)
        room = terminal_width() - len(line.rpartition("\n")[2]) - 2
        if room >= (OBJECTIVE_WIDTH if optimal else len(ending)):
            return f"{line}  {ending}".rstrip()
        return line if optimal or not ending else f"{line}\n{wrapped(f'    {ending}')}"

    def closing(self, records: Iterable[Record], store: Store) -> list[str]:
        records, said = list(records), []
        paths = [store.log_path(record.run) for record in records]
        if logs := [path for path in paths if path.exists()]:
            where = logs[0] if len(logs) == 1 else logs[0].parent
            said.append(f"What {len(logs)} run(s) printed, with any traceback, is in:\n  {where}")
        if unsplit := [record for record in records if record.split_nothing]:
            methods = listed(dict.fromkeys(printable(record.method_shown) for record in unsplit))
            problems = list(dict.fromkeys(printable(record.run.problem.name) for record in unsplit))
            which = named_or_counted(problems, MAX_LISTED)
            said.append(wrapped(f"{methods} had no dense column on {which}. {NOTHING_SPLIT}"))
        if failed := [record for record in records if deserves_retry(record)]:
            said.append(
                f"{len(failed)} run(s) crashed or could not run, and will be tried again next time:"
            )
            said += [
                wrapped(f"  {self.name(r.run)}: {r.outcome.message}") for r in failed[:MAX_LISTED]
            ]
            if len(failed) > MAX_LISTED:
                said.append(f"  and {len(failed) - MAX_LISTED} more")
        return said
