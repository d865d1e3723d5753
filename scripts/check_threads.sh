#!/bin/sh
# Run the tests of threads on Debian's OpenBLAS that is built with OpenMP, without installing it.
set -eu
cd "$(dirname "$0")/.."
if ! command -v apt-get >/dev/null; then
    echo "There is no apt-get, so OpenBLAS with OpenMP is not tested"
    exit 0
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
(cd "$scratch" && apt-get download -qq libopenblas0-openmp 2>/dev/null && dpkg -x ./*.deb .)
LD_LIBRARY_PATH=$(echo "$scratch"/usr/lib/*/openblas-openmp)
export LD_LIBRARY_PATH
.venv/bin/python -c '
import sksparse.cholmod, threadpoolctl
assert any(pool.get("threading_layer") == "openmp" for pool in threadpoolctl.threadpool_info())'
.venv/bin/pytest -q tests/linalg/test_threads.py
