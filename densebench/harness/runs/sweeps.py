"""The runs of one method in a sweep. A method that a swept value cannot touch is run only once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from densebench.harness.peers.base import Solver
from densebench.harness.peers.load_method import load_method
from densebench.harness.runs.config import Variant, combinations, with_values
from densebench.solver.methods import PEERS, is_built_in
from densebench.solver.settings import dense_rule


def variants_for(method: str, variant: Variant, methods: Sequence[str]) -> Iterator[Variant]:
    """One for each combination of the swept options. `methods` are all of the experiment's."""
    if variant.swept:
        variant = variant.amended(_untouched_settings(method, variant))
    if is_built_in(method):
        yield variant
        return
    options, swept = dict(variant.options), {}
    for name, value in variant.options.items():
        if not isinstance(value, list | tuple):
            continue
        declared = {one: load_method(one).options for one in methods if not is_built_in(one)}
        owners = [one for one in declared if name in declared[one]] or [method]
        owner = method if method in owners else owners[0]
        if not _is_swept(value, declared[owner].get(name, 0)):  # an undeclared option is swept
            continue
        if method in owners:
            swept[name] = value
        else:
            del options[name]
    for values in combinations(swept):
        yield replace(variant, options=options | values, label=with_values(variant.label, values))


def _is_swept(value: Sequence[Any], declared: object) -> bool:
    """A tuple comes from a repeated --option. A list is one value where the class may want one."""
    return isinstance(value, tuple) or isinstance(declared, int | float | str)


def _untouched_settings(method: str, variant: Variant) -> dict[str, Any]:
    """The first value of each swept setting that means nothing to the method."""
    first = {name: values[0] for name, values in variant.swept.items() if name != "threads"}
    if method in PEERS or issubclass(loaded := load_method(method), Solver):
        return first
    if loaded.splits:
        return {}
    untouched = {"lift": first["lift"]} if "lift" in first else {}
    # The rule `auto` also chooses the form and the presolve, which touch every strategy.
    if "dense" in first and variant.settings.dense != "auto":
        rules = map(dense_rule, variant.swept["dense"])
        untouched["dense"] = next(rule for rule in rules if rule != "auto")
    return untouched
