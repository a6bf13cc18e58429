"""Builds the kernels, and maps the packages of the three source roots."""

import hashlib
import os
import shlex
import subprocess
import sysconfig
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

ROOTS = ("kernels", "framework", "plugins")
KERNELS = Path("kernels/polarfw_kernels")
SIMD = KERNELS / "simd"

# No contraction into FMA: a shaped bit must come out the same on every machine.
FLAGS = ["-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-wrapv", "-fvisibility=hidden"]
# For the vector code, where the compiler takes them. Skylake runs a short loop at half speed if its
# jump touches a 32-byte boundary, and GCC would undo the interleaving of simd/exp_log.h.
TUNING = ["-falign-loops=32", "-Wa,-mbranches-within-32B-boundaries", "-fno-tree-ter"]
TUNING += ["-fstack-clash-protection"]  # a long list keeps rows on the stack
CHECKED = os.environ.get("POLARFW_BOUNDSCHECK") == "1"
BUILD = "build/checked" if CHECKED else "build"


def accepted(flag: str) -> bool:
    """Whether the C compiler takes a flag."""
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "empty.c").write_text("int empty;")
        line = [*compiler, "-Werror", flag, "-c", "empty.c"]
        try:
            return subprocess.run(line, cwd=folder, capture_output=True).returncode == 0
        except OSError:
            return False


def stamp(source: Path) -> Extension:
    """The module that holds a digest of all the kernels' sources."""
    files = sorted([*KERNELS.glob("*.pyx"), *KERNELS.glob("*.pxd"), *SIMD.glob("*.[ch]")])
    digest = hashlib.sha256()
    for path in files:
        digest.update(f"{path.name}\0{path.read_text('utf-8')}\0".encode())
    return Extension(
        f"polarfw_kernels.{source.stem}",
        sources=[source.as_posix()],
        depends=[path.as_posix() for path in files],
        define_macros=[("POLARFW_SOURCE_DIGEST", f'"{digest.hexdigest()}"')],
        extra_compile_args=FLAGS,
    )


def extension(source: Path) -> Extension:
    """One module for each .pyx. The vector code is linked once, into the dispatcher."""
    linked = sorted(SIMD.glob("*.c")) if source.stem == "dispatch" else []
    flags = [*FLAGS, *filter(accepted, TUNING if linked else ())]
    return Extension(
        f"polarfw_kernels.{source.stem}",
        sources=[path.as_posix() for path in (source, *linked)],
        depends=[path.as_posix() for path in sorted(SIMD.glob("*.h" if linked else "kernels.h"))],
        include_dirs=[SIMD.as_posix()],
        extra_compile_args=[*flags, "-O1", "-g1"] if CHECKED else flags,
    )


packages = {name: root for root in ROOTS for name in find_packages(root)}
# The dispatcher takes longest, so it starts first.
sources = sorted(KERNELS.glob("*.pyx"), key=lambda path: (path.stem != "dispatch", path))

setup(
    packages=list(packages),
    package_dir={name: f"{root}/{name}" for name, root in packages.items() if "." not in name},
    ext_modules=cythonize(
        [stamp(source) if source.stem == "origin" else extension(source) for source in sources],
        build_dir=f"{BUILD}/cython",
        include_path=["kernels"],
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": os.cpu_count()}},
)
