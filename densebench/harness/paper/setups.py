"""Which of a folder's setups are the paper's experiment."""

from densebench.harness.paper.published import published
from densebench.harness.paper.study import Study
from densebench.harness.paper.tables import in_paper_order
from densebench.harness.report.setups import Setup


def arranged(setups: list[Setup]) -> list[Setup]:
    """The setup nearest to the paper's experiment comes first, and its rows are in its order."""

    def standing(setup: Setup) -> tuple[bool, int, int]:
        cells = Study(setup).cell_count
        others = len(setup.chosen - {("dense", "paper")}) if cells else 0
        return not (setup.plain and is_papers(setup)), -cells, others

    return [in_paper_order(setup) for setup in sorted(setups, key=standing)]


def is_papers(setup: Setup) -> bool:
    """Whether one of its methods ran under its dense-column rule, and its problems were asked for.

    If none of those is available, a folder with the user's own problems is not the paper's.
    """
    study = Study(setup)
    origins = set(setup.runs["origin"][setup.runs["method"].isin(study.methods.values())])
    only_stand_ins = origins == {"generated"} and not setup.absent.isdisjoint(published())
    return setup.facts.get("dense") == "paper" and (bool(study.names) or only_stand_ins)


def guarded_study(setups: list[Setup]) -> Study | None:
    """If the first setup has the plain runs, the guarded runs that are nearest to them."""
    others = [setup for setup in setups[1:] if not setup.plain and is_papers(setup)]
    return Study(others[0]) if others and setups[0].plain else None
