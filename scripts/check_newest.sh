#!/bin/sh
# Install the newest Python and the newest release of each dependency, as a new user would, and run
# a sample of the tests on them with warnings as errors. micromamba fetches Python from conda-forge.
set -eu
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
micromamba create --quiet --yes --prefix "$scratch/env" --channel conda-forge python pip >/dev/null
python=$scratch/env/bin/python

# In a copy, so that the loops compiled for this Python stay out of the checkout.
mkdir "$scratch/copy"
git ls-files -z --cached --others --exclude-standard | xargs -0 tar -c | tar -x -C "$scratch/copy"
cd "$scratch/copy"
install="$python -m pip install --quiet --no-compile --root-user-action=ignore"
$install -e . pytest pytest-xdist hypothesis
for library in cvxpy linopy pulp pyomo; do
    $install --only-binary=:all: "$library" 2>/dev/null || echo "$library has no wheels for this Python"
done

export PYTHONWARNINGS=error DENSEBENCH_CACHE="$scratch/cache"
"$python" -m pytest -q -n 2 -W error -k 'not real and not known_optimum and not table_1' \
    tests/solver/strategies tests/solver/factor tests/solver/planning tests/solver/presolve tests/model tests/interfaces \
    tests/harness/report/test_report.py
"$python" -m densebench run --config quick --results "$scratch/results" >"$scratch/log"
test "$(grep -c OPTIMAL "$scratch/log")" = 8
"$python" -m densebench report "$scratch/results" >/dev/null
echo "The newest versions work, on $("$python" --version)"
