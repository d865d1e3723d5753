"""The paper's own experiment, which a plain `densebench run` makes beside the guarded runs."""

from dataclasses import replace

from densebench.harness.instances.origin import Origin
from densebench.harness.instances.problem import Identity
from densebench.harness.paper.published import published
from densebench.harness.runs.config import Experiment
from densebench.solver.methods import AS_PUBLISHED

TWO_RUNS = (
    "Each method runs twice on the paper's LPs:\n"
    "  as published   the paper's recipe, under PCx's rules; solved means to 1e-4\n"
    "  guarded        our version, with guards against rounding; solved means to 1e-6"
)


def is_papers_lp(problem: Identity) -> bool:
    return problem.name in published() and problem.origin is not Origin.FILE


def as_published(experiment: Experiment) -> Experiment:
    """With the literal form of each of the paper's methods, under the plain iteration."""
    methods = tuple(AS_PUBLISHED[method] for method in experiment.methods)
    variants = tuple(one.amended({"iteration": "plain"}) for one in experiment.variants)
    return replace(experiment, methods=methods, variants=variants, predict=True)
