"""Run the examples in docs/, each page's in order and in a folder of its own.

A block is run if it is marked `sh` or `python`. One that needs more than a clone is marked `shell`
or `py`.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parent.parent
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)
INTERPRETERS = {"sh": ["sh", "-ec"], "python": [sys.executable, "-c"]}


def run_page(page: Path, folder: Path) -> None:
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    if not blocks:
        raise SystemExit(f"{page.name} has no example that runs")
    (folder / "examples").symlink_to(ROOT / "examples")
    (folder / "results").mkdir()
    (folder / "results" / "reference").symlink_to(ROOT / "results" / "reference")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for language, code in blocks:
        done = subprocess.run(
            [*INTERPRETERS[language], code],
            cwd=folder,
            env=os.environ | {"PATH": path},
            capture_output=True,
            text=True,
        )
        if done.returncode:
            raise SystemExit(f"This fails in {page.name}:\n{code}\n{done.stdout}{done.stderr}")


if __name__ == "__main__":
    for page in sorted(ROOT.glob("docs/*.md")):
        with TemporaryDirectory() as scratch:
            run_page(page, Path(scratch))
    print("The examples run")
