"""The end of the NAME line in the files that densebench writes, and a hash that leaves it out.

Records know a problem by that hash. Those of format 1 were made from files without the stamp, so a
table that is written with it is still the same problem.
"""

import hashlib
import shutil
from pathlib import Path

from densebench.common.files import replacing

# The comment keeps the hash of anyone else's file that says FREE as it is.
STAMP = " FREE\n* Written by densebench. FREE tells Clp that the fields are not in fixed columns."
HEAD_BYTES = 1024
_STAMP = STAMP.encode()


def problem_sha256(path: Path) -> str:
    with path.open("rb") as stream:
        digest = hashlib.sha256(stream.read(HEAD_BYTES).replace(_STAMP, b"", 1))
        return hashlib.file_digest(stream, lambda: digest).hexdigest()


def has_stamp(path: Path) -> bool:
    with path.open("rb") as stream:
        return _STAMP in stream.read(HEAD_BYTES)


def add_stamp(path: Path) -> bool:
    """Whether the file lacked it."""
    with path.open("rb") as stream:
        if _STAMP in (head := stream.read(HEAD_BYTES)):
            return False
        with replacing(path) as scratch, scratch.open("wb") as out:
            out.write(head.replace(b"\n", _STAMP + b"\n", 1))
            shutil.copyfileobj(stream, out)
    return True
