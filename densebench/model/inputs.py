"""What a caller passes from Python, as arrays. Each error names the argument."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from densebench.common.errors import BrokenContract, InputError

MAX_ENTRIES = 2**30  # the compiled loops have 32-bit indices, and the dual can double the entries
INFINITY = 1e30  # a bound of this size or more is no bound


def numbers(name: str, given: Any, missing: float | None = None) -> NDArray[np.float64]:
    """Finite numbers of any shape. With `missing`, None means that, and infinity is allowed."""
    try:
        values = np.asarray(given.toarray() if sp.issparse(given) else given)
    except ValueError:
        raise InputError(f"{name} has parts of different lengths") from None
    if values.dtype.kind not in "fiub":
        each = [_number(name, value, missing) for value in values.ravel().tolist()]
        values = np.reshape(each, values.shape)
    values = values.astype(np.float64, copy=False)
    if not np.isfinite(values).all():
        if np.isnan(values).any():
            hint = "" if missing is None else " (use None for no bound)"
            raise InputError(f"{name} holds NaN{hint}")
        if missing is None:
            raise InputError(f"{name} must be finite")
    return values if values.flags.c_contiguous or values.ndim > 1 else values.copy()


def _number(name: str, value: Any, missing: float | None) -> float:
    try:
        if not isinstance(value, str | bytes):
            return float(missing if value is None and missing is not None else value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} holds {value!r:.40}, which is not a real number")


def scalar(name: str, given: Any) -> float:
    if (value := numbers(name, given)).size != 1:
        raise InputError(f"{name} must be one number, not {value.size}")
    return value.item()


def matrix(name: str, given: Any, columns: int) -> sp.csc_array:
    """In canonical form, with no stored zero. An empty sequence is 0 by `columns`."""
    if not sp.issparse(given):
        given = numbers(name, given)
        given = given.reshape(0, columns) if given.shape == (0,) else given
    if given.ndim != 2:
        raise InputError(f"{name} must be a matrix, but has shape {given.shape}")
    A = sp.csc_array(_well_formed(name, given) if sp.issparse(given) else given)
    numbers(name, A.data)
    A = A.astype(np.float64, copy=False)
    if not (A.has_canonical_format and A.data.all()):
        A = A.copy()
        A.sum_duplicates()
        A.eliminate_zeros()
    if sum(A.shape) + A.nnz >= MAX_ENTRIES:
        raise InputError(f"{name} has over {MAX_ENTRIES:,} rows, columns and nonzeros together")
    indices = (np.ascontiguousarray(part, np.int32) for part in (A.indices, A.indptr))
    return sp.csc_array((np.ascontiguousarray(A.data), *indices), A.shape)


def _well_formed(name: str, A: Any) -> Any:
    """SciPy lets a matrix's arrays be changed at will, and compiled code trusts them."""
    try:
        if A.format == "coo":
            return sp.coo_array((A.data, A.coords), shape=A.shape)
        if A.format in ("csc", "csr", "bsr"):
            A = getattr(sp, f"{A.format}_array")((A.data, A.indices, A.indptr), shape=A.shape)
            A.check_format(full_check=True)
            if (np.diff(A.indptr) < 0).any():  # which SciPy tests only if there are entries
                raise ValueError("indptr must not fall")
    except ValueError as error:
        raise InputError(f"{name} is a damaged sparse matrix: {error}") from None
    return A


def bounds(name: str, given: Any, size: int, missing: float) -> NDArray[np.float64]:
    values = numbers(name, given, missing)
    if values.shape not in ((), (size,)):
        raise InputError(f"{name} has shape {values.shape}, but A calls for {size} value(s)")
    values = values if values.ndim else np.full(size, values)
    return np.where(np.abs(values) >= INFINITY, np.copysign(np.inf, values), values)


def flag(name: str, given: Any) -> bool:
    if not (isinstance(given, int | np.integer | np.bool_) and given in (0, 1)):
        raise InputError(f"{name} must be True or False, not {given!r:.40}")
    return bool(given)


def text(name: str, given: Any) -> str:
    if not isinstance(given, str):
        raise InputError(f"{name} must be a string, not {given!r:.40}")
    return given


def names(name: str, given: Any, size: int) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable | None):
        raise InputError(f"{name} must be a sequence of names, not {given!r:.40}")
    listed = () if given is None else tuple(map(str, given))
    if len(listed) not in (0, size):
        raise InputError(f"{name} has {len(listed)} name(s), but A calls for {size}")
    return listed


def returned_vector(what: str, given: object, size: int) -> NDArray[np.float64]:
    """A vector from a user's strategy or solver."""
    if given is None:
        raise BrokenContract(f"{what} is None, not a vector of {size} numbers")
    try:
        vector = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        kind = type(given).__name__
        raise BrokenContract(f"{what} is a {kind}, not a vector of {size} numbers") from None
    if vector.shape != (size,):
        raise BrokenContract(f"{what} has shape {vector.shape}, not ({size},)")
    return np.ascontiguousarray(vector)
