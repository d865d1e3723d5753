#!/bin/sh
# Make .venv with densebench in it, on CHOLMOD if this machine can have it. Quick when run again.
set -eu
cd "$(dirname "$0")/.."
PYTHON=${PYTHON:-python3}

have() { command -v "$1" >/dev/null 2>&1; }

cholmod_headers() {
    for folder in "${SUITESPARSE_INCLUDE_DIR:-/usr/include/suitesparse}" /usr/include \
        /usr/local/include/suitesparse /opt/homebrew/include/suitesparse \
        "${CONDA_PREFIX:-/usr}/include/suitesparse"; do
        if [ -f "$folder/cholmod.h" ]; then echo "$folder"; return; fi
    done
    return 1
}

have_fast_blas() {
    [ "$(uname)" != Linux ] || PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null | grep -q libopenblas
}

install_system_libraries() {
    if have apt-get; then
        line="apt-get update && apt-get install -y libsuitesparse-dev libopenblas-dev g++"
    elif have dnf; then
        line="dnf install -y suitesparse-devel openblas-devel gcc-c++"
    elif have brew; then
        brew install suite-sparse || echo "For CHOLMOD, run: brew install suite-sparse"
        return
    else
        echo "For CHOLMOD, install SuiteSparse and OpenBLAS with their headers, then: make install"
        return
    fi
    if [ "$(id -u)" = 0 ]; then
        DEBIAN_FRONTEND=noninteractive sh -c "$line" && return
    elif have sudo && sudo -n true 2>/dev/null; then
        sudo -n sh -c "$line" && return
    fi
    echo "For CHOLMOD, run this and then make install: sudo sh -c '$line'"
}

if ! "$PYTHON" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
    echo "densebench needs Python 3.11 or later: make install PYTHON=python3.11" >&2
    exit 1
fi
if ! cholmod_headers >/dev/null || ! have_fast_blas; then install_system_libraries; fi

# The stamp holds all that the environment depends on.
headers=$(cholmod_headers || true)
wanted="$(cksum <pyproject.toml) $PWD $headers"
if [ "$(cat .venv/stamp 2>/dev/null)" = "$wanted" ]; then
    exec .venv/bin/python scripts/build_loops.py # only those that were edited
fi

[ -x .venv/bin/pip ] || "$PYTHON" -m venv .venv
echo "Installing densebench into .venv"
.venv/bin/python -m pip install --quiet -e '.[dev,cluster,cvxpy,linopy,pulp,pyomo]'
if ! .venv/bin/python scripts/build_loops.py --has-compiler; then
    .venv/bin/python -m pip install --quiet ziglang # to compile a loop after an edit
fi
complete=yes
if ! .venv/bin/python -m pip install --quiet -e '.[peers]'; then
    echo "The peers extra did not install, so some peers cannot be run."
    complete=no
fi
if [ -n "$headers" ]; then
    # The extra names scikit-sparse 0.4.16: 0.5 does not compile against SuiteSparse 5.
    export SUITESPARSE_INCLUDE_DIR="$headers"
    export SUITESPARSE_LIBRARY_DIR="${SUITESPARSE_LIBRARY_DIR:-${headers%/include*}/lib}"
    .venv/bin/python -m pip install --quiet -e '.[cholmod]' || complete=no
fi
if ! .venv/bin/python -c 'import sksparse.cholmod' 2>/dev/null; then
    echo "scikit-sparse is not available. \`densebench doctor\` shows which ordering is used."
fi
[ $complete = no ] || echo "$wanted" >.venv/stamp
