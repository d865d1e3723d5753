#!/bin/sh
# Run the solver's tests on a copy whose compiled loops check every index.
set -eu
cd "$(dirname "$0")/.."
bin=$PWD/.venv/bin scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cp -r benchmarks configs densebench examples problems scripts tests pyproject.toml "$scratch"
cd "$scratch"
export PYTHONPATH="$scratch"
DENSEBENCH_BOUNDS_CHECKS=1 "$bin/python" scripts/build_loops.py
"$bin/python" -c 'import numpy as np; from densebench.loops.newton import moved
try: moved(np.ones(2), np.ones(1), 0.5)
except IndexError: pass
else: raise SystemExit("The indices are not checked")'
"$bin/pytest" -q -n 2 --dist worksteal tests/solver/factor tests/solver/presolve tests/solver/strategies \
    tests/solver/ipm tests/solver/driver tests/solver/planning \
    tests/interfaces tests/solver/check/test_check.py tests/model tests/formats/test_cplex_lp*.py tests/harness/instances/test_applications.py
