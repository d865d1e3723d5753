"""The class behind a method's name, whether it is a strategy or a whole solver."""

from importlib import import_module

from densebench.common.errors import InputError
from densebench.harness.peers.base import Solver
from densebench.solver.methods import PEERS, STRATEGIES, class_name, method_name, own_class
from densebench.solver.strategies.base import Strategy
from densebench.solver.strategies.load_strategy import load_strategy


def peer(method: str) -> type[Solver]:
    family = method.partition("-")[0]
    file = method.removesuffix("-default").replace("-", "_") if family == "highs" else family
    return getattr(import_module(f"densebench.harness.peers.{file}"), class_name(method))


def load_method(method: str) -> type[Strategy] | type[Solver]:
    """Raises InputError if it cannot run here."""
    method = method_name(method)
    if method in STRATEGIES:
        return load_strategy(method)
    found = peer(method) if method in PEERS else own_class(method, Strategy, Solver)
    if issubclass(found, Solver) and (reason := found.missing()):
        raise InputError(f"{method if method in PEERS else found.__name__} cannot run: {reason}")
    return found
