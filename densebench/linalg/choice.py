"""Which back ends are available, and the choice of one."""

from functools import cache
from importlib import import_module

from densebench.errors import InputError
from densebench.linalg.backend import Backend

# In order of preference.
_HOMES = {
    "cholmod": "cholmod.Cholmod",
    "cvxopt": "cvxopt_cholmod.CvxoptCholmod",
    "scipy": "superlu.SuperLU",
}


@cache
def backend_problem(name: str) -> str | None:
    """Why this back end cannot be used, or None if it can."""
    try:
        if name == "cvxopt":
            import_module("cvxopt.cholmod")
        if name == "cholmod" and not hasattr(import_module("sksparse.cholmod"), "analyze_AAt"):
            return "scikit-sparse 0.5 and later have another API; densebench needs 0.4.16"
    except (ImportError, ValueError) as error:
        return f"{'scikit-sparse' if name == 'cholmod' else name} does not load ({error})"
    return None


def choose_backend(name: str = "auto") -> Backend:
    if name == "auto":
        name = next(name for name in _HOMES if not backend_problem(name))
    if problem := backend_problem(name):
        raise InputError(
            f"the back end {name} is not available: {problem}. See `densebench doctor`"
        )
    module, _, backend = _HOMES[name].partition(".")
    return getattr(import_module(f"densebench.linalg.{module}"), backend)()
