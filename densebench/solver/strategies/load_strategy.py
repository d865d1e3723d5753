"""The strategy behind a name."""

from importlib import import_module

from densebench.common.errors import InputError
from densebench.solver.methods import PEERS, STRATEGIES, class_name, method_name, own_class
from densebench.solver.strategies.base import Strategy


def load_strategy(method: str | type[Strategy]) -> type[Strategy]:
    if isinstance(method, type) and issubclass(method, Strategy):
        return method
    if not isinstance(method, str):
        raise InputError(f"method must be a name or a subclass of Strategy, not {method!r}")
    if (method := method_name(method)) in PEERS:
        raise InputError(f"{method} is another solver, not a strategy: run it with `densebench`")
    if method not in STRATEGIES:
        return own_class(method, Strategy)
    module = import_module(f"densebench.solver.strategies.{method.replace('-', '_')}")
    return getattr(module, class_name(method))


def name_of(strategy: type[Strategy]) -> str:
    """As `--method` spells it, or else the name of the class."""
    names = {class_name(name): name for name in STRATEGIES}
    return names.get(strategy.__name__, strategy.__name__)


def is_ours(strategy: type[Strategy]) -> bool:
    """Whether it is one of the built-in classes itself, and not a user's subclass."""
    name = name_of(strategy)
    return name in STRATEGIES and load_strategy(name) is strategy
