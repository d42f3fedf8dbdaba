"""Compiles every .pyx file of the package, on all cores. The rest is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORES = os.cpu_count() or 1
# Cython generates this module, to hold the code that each of the others would have a copy of.
SHARED = "rdflib_granule._cython"


class ParallelBuild(build_ext):
    """Translates to C only when compiling, so that making a source distribution is quick."""

    def build_extensions(self) -> None:
        by_name = {extension.name: extension for extension in self.extensions}
        in_c = cythonize(
            self.extensions,
            nthreads=CORES,
            cache=os.environ.get("CYTHON_CACHE_DIR", False),
            shared_utility_qualified_name=SHARED,
        )
        for translated in in_c:
            vars(by_name[translated.name]).update(vars(translated))
        self.parallel = CORES
        super().build_extensions()


# Where processes are spawned, each of Cython's workers imports this file.
if __name__ == "__main__":
    sources = sorted(Path("rdflib_granule").rglob("*.pyx"))
    modules = [Extension(".".join(pyx.with_suffix("").parts), [pyx.as_posix()]) for pyx in sources]
    setup(ext_modules=[Extension(SHARED, []), *modules], cmdclass={"build_ext": ParallelBuild})
