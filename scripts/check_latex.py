"""Fail unless every .tex file under these FOLDERS compiles, and fits an `article` page."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

PAGE = (
    r"\documentclass{article}\usepackage{booktabs,graphicx}"
    r"\begin{document}\input{table}\end{document}"
)


def faults(file: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "table.tex").write_bytes(file.read_bytes())
        command = ["pdflatex", "-interaction=nonstopmode", "-jobname=page", PAGE]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    found = re.findall(r"^(?:!|Overfull).*", done.stdout, re.MULTILINE)
    if done.returncode and not found:
        found = ["pdflatex failed"]
    return [f"{file}: {fault}" for fault in found]


if __name__ == "__main__":
    files = [file for folder in sys.argv[1:] for file in sorted(Path(folder).rglob("*.tex"))]
    found = [fault for file in files for fault in faults(file)] if files else ["no .tex file"]
    sys.exit("\n".join(found) or 0)
