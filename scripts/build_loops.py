"""Compile densebench/loops in place: python scripts/build_loops.py

Only edited files are compiled again. DENSEBENCH_BOUNDS_CHECKS=1 makes every index checked.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
LOOPS = ROOT / "densebench" / "loops"
# Zig would tune to this machine's processor, but a wheel must run on any.
ZIG = [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]
# Sums may be reordered, so that they use vector instructions. Infinity and NaN keep their meaning.
FLAGS = "-O3 -g0 -w -shared -fassociative-math -fno-signed-zeros -fno-trapping-math -fno-math-errno"
SYSTEM_FLAGS = {
    "darwin": ["-fPIC", "-undefined", "dynamic_lookup"],
    "win32": [
        # Before 3.12, Python's headers define this only for Microsoft's compiler.
        *(["-DMS_WIN64"] if sys.maxsize > 2**32 else []),
        f"-L{sys.base_prefix}/libs",
        f"-lpython{sysconfig.get_config_var('py_version_nodot')}",
    ],
}


def system_compiler() -> list[str] | None:
    """The first that can build a program: some systems have a `cc` that only offers to install."""
    for name in filter(None, (os.environ.get("CC"), "cc", "gcc", "clang")):
        if sys.platform != "win32" and shutil.which((command := shlex.split(name))[0]):
            with TemporaryDirectory() as scratch:
                Path(scratch, "a.c").write_text("#include <math.h>\nint main(void) { return 0; }")
                if not subprocess.run(
                    [*command, "a.c"], cwd=scratch, capture_output=True
                ).returncode:
                    return command
    return None


def build() -> list[Path]:
    """Returns all the compiled modules."""
    sources = [file for file in sorted(LOOPS.glob("*.py")) if file.stem != "__init__"]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return list(pool.map(_compiled, sources))


def _compiled(source: Path) -> Path:
    module = source.with_name(source.stem + sysconfig.get_config_var("EXT_SUFFIX"))
    checked = os.environ.get("DENSEBENCH_BOUNDS_CHECKS") == "1"
    headers = sorted(LOOPS.glob("*.pxd"))
    inputs = b"".join(file.read_bytes() for file in (source, *headers, Path(__file__)))
    # The module holds the hash of what it was made from, so an edit shows whatever the clock says.
    stamp = sha256(inputs + bytes(checked)).hexdigest()
    if module.exists() and stamp.encode() in module.read_bytes():
        return module
    include = Path(sysconfig.get_path("include"))
    if not (include / "Python.h").exists():
        raise SystemExit(f"Python's headers are not in {include}. On Debian: install python3-dev")
    directives = (
        f"boundscheck={checked},wraparound=False,initializedcheck=False,cdivision=True,"
        "infer_types=True,binding=False,auto_pickle=False"
    )
    with TemporaryDirectory() as scratch:
        code, made = Path(scratch, "loop.c"), Path(scratch, module.name)
        cython = [
            sys.executable,
            "-m",
            "cython",
            "-3",
            "-X",
            directives,
            "-I",
            ".",
            "-o",
            str(code),
        ]
        subprocess.run([*cython, str(source.relative_to(ROOT))], cwd=ROOT, check=True)
        code.write_bytes(code.read_bytes() + f'const char made_from[] = "{stamp}";\n'.encode())
        flags = [*FLAGS.split(), *SYSTEM_FLAGS.get(sys.platform, ["-fPIC"]), f"-I{include}"]
        subprocess.run([*(system_compiler() or ZIG), code, *flags, "-o", made], check=True)
        module.unlink(missing_ok=True)  # a running process keeps the old one
        shutil.move(made, module)
    return module


if __name__ == "__main__":
    if sys.argv[1:] == ["--has-compiler"]:
        sys.exit(not system_compiler())
    build()
