"""Read an MPS file (free, fixed or packed) or CPLEX LP text, compressed or not."""

import os
from pathlib import Path

from densebench.common.errors import MpsError
from densebench.formats.cplex_lp import read_cplex_lp
from densebench.formats.limits import Limits
from densebench.formats.mps_packed import Unpacker, packed_start
from densebench.formats.mps_parser import Parser
from densebench.formats.sniff import is_cplex_lp, seems_to_be
from densebench.formats.source import first_text, screen, text_lines
from densebench.model import inputs
from densebench.model.lp import LP, Vector

HEAD_CHARACTERS = 2**16  # notes can stand before a packed problem


def read_mps(
    path: str | os.PathLike[str], limits: Limits | None = None, *, relax: bool = False
) -> LP:
    """The LP in an MPS or LP file. Raises InputError, with the line where there is one.

    Integer columns are refused, unless `relax` asks for the relaxation.
    """
    return _read(Path(path), limits, quadratic=False, relax=inputs.flag("relax", relax))[0]


def read_diagonal_qp(path: Path, limits: Limits | None = None) -> tuple[LP, Vector | None]:
    """The LP in an MPS file, and the diagonal of its QMATRIX if it has one."""
    return _read(path, limits, quadratic=True, relax=True)


def _read(
    path: Path, limits: Limits | None, quadratic: bool, relax: bool
) -> tuple[LP, Vector | None]:
    limits = limits or Limits.from_environment()
    first = first_text(path, limits)
    if is_cplex_lp(first, path.name) and not packed_start(first[:HEAD_CHARACTERS]):
        with text_lines(path, screen(path, limits, long_lines=True), limits) as lines:
            return read_cplex_lp(path, lines, relax), None
    encoding = screen(path, limits)
    with text_lines(path, encoding, limits) as lines:
        head = lines.read(HEAD_CHARACTERS)
    if start := packed_start(head):
        with text_lines(path, encoding, limits) as lines:
            return Unpacker(str(path), limits, relax).parse(lines, start), None
    if description := seems_to_be(head):
        raise MpsError(str(path), 1, description)
    failures = []
    for fixed in (False, True):
        parser = Parser(str(path), fixed=fixed, quadratic=quadratic, relax=relax)
        try:
            with text_lines(path, encoding, limits) as lines:
                return parser.parse(lines)
        except MpsError as error:
            failures.append((parser.line, error.with_traceback(None)))
    # The layout that got further is the file's own, so its complaint is the true one.
    raise max(failures, key=lambda failure: failure[0])[1]
