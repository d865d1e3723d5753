"""Imports run one way, down the map in CONTRIBUTING.md."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

from tests.support import ROOT

PACKAGE = ROOT / "densebench"
MODULES = {
    ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
    for file in PACKAGE.rglob("*.py")
    if file not in (PACKAGE / "__init__.py", PACKAGE / "__main__.py")
}


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        for alias in node.names if isinstance(node, ast.ImportFrom) else ():
            names = (f"{node.module}.{alias.name}", node.module)
            yield from [name for name in names if name in MODULES][:1]


def folder(module):
    return MODULES[module].parent.relative_to(PACKAGE).as_posix()


GRAPH = {module: set(imports(file)) for module, file in MODULES.items()}


def test_no_import_goes_up_the_map_or_round_in_a_circle():
    text = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8").partition("| elsewhere")[0]
    depth = {name: i for i, name in enumerate(re.findall(r"^\| `([\w/]+)/`", text, re.MULTILINE))}
    assert set(depth) == set(map(folder, MODULES))
    assert [(a, b) for a in GRAPH for b in GRAPH[a] if depth[folder(b)] < depth[folder(a)]] == []
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(MODULES)


def test_the_solver_and_its_interfaces_import_nothing_of_the_harness():
    users = {a for a in GRAPH for b in GRAPH[a] if folder(b).startswith("harness")}
    assert {folder(module).partition("/")[0] for module in users} == {"cli", "harness"}


def test_starting_a_run_imports_no_slow_part_of_scipy():
    program = (
        "import sys, densebench.harness.instances.fetch;"
        "import densebench.harness.runs.batch, densebench.harness.runs.worker;"
        "print(*sys.modules)"
    )
    imported = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"scipy.optimize", "scipy.signal", "scipy.stats"} & set(imported)
