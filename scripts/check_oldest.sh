#!/bin/sh
# Install the oldest versions that pyproject.toml allows, and run a short sample of the tests on them.
set -eu
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
.venv/bin/python - >"$scratch/oldest.txt" <<'END'
import tomllib
with open("pyproject.toml", "rb") as stream:
    print(*(line.replace(">=", "==", 1) for line in tomllib.load(stream)["project"]["dependencies"]), sep="\n")
END
.venv/bin/python -m venv "$scratch/env"
"$scratch/env/bin/pip" install --quiet --no-compile -r "$scratch/oldest.txt" pytest pytest-xdist hypothesis
export PYTHONPATH="$PWD"
"$scratch/env/bin/pytest" -q -n 2 -p no:cacheprovider -k 'not real and not known_optimum and not table_1' \
    tests/solver/strategies tests/solver/factor tests/solver/presolve tests/model tests/interfaces \
    tests/harness/report/test_report.py
export DENSEBENCH_CACHE="$scratch/cache"
"$scratch/env/bin/python" -m densebench run --config quick --results "$scratch/results" >"$scratch/log"
test "$(grep -c OPTIMAL "$scratch/log")" = 8
echo "The oldest versions work"
