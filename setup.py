"""Compiles every .pyx file of the package, on all cores. The rest is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

CORES = os.cpu_count() or 1
# Cython generates this module, to hold the code that each of the others would have a copy of.
SHARED = "rdflib_granule._cython"


def extensions() -> list[Extension]:
    sources = sorted(Path("rdflib_granule").rglob("*.pyx"))
    modules = [Extension(".".join(pyx.with_suffix("").parts), [pyx.as_posix()]) for pyx in sources]
    return cythonize(
        [Extension(SHARED, sources=[]), *modules],
        shared_utility_qualified_name=SHARED,
        nthreads=CORES,
        cache="CYTHON_CACHE_DIR" in os.environ,
    )


# Where processes are spawned, each of Cython's workers imports this file.
if __name__ == "__main__":
    setup(ext_modules=extensions(), options={"build_ext": {"parallel": CORES}})
