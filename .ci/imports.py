"""Fails if the package's modules import each other in a circle, or against setup.cfg's layers.

It counts what import-linter does not see: Cython's imports and cimports, those for type checking,
and those of stubs, which include the names that a package exports lazily.
"""

import re
import sys
from collections.abc import Iterator
from configparser import ConfigParser
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

ROOT = "rdflib_granule"
FROM = re.compile(rf"^ *from ({ROOT}[\w.]*) c?import (\([^)]*\)|.*)", re.MULTILINE)
PLAIN = re.compile(rf"^ *c?import ({ROOT}[\w.]*)", re.MULTILINE)
RELATIVE = re.compile(r"^ *from \.", re.MULTILINE)


def module_of(path: Path) -> str:
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


def imported_by(path: Path, modules: set[str]) -> Iterator[str]:
    text = path.read_text(encoding="utf-8")
    if RELATIVE.search(text):
        sys.exit(f"{path} has a relative import")
    yield from PLAIN.findall(text)
    for source, names in FROM.findall(text):
        for name in re.findall(r"\w+", re.sub(r" as \w+|#.*", "", names)):
            yield f"{source}.{name}" if f"{source}.{name}" in modules else source


def faults(imports: dict[str, set[str]]) -> Iterator[str]:
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        yield f"a circle: {' -> '.join(reversed(error.args[1]))}"
    settings = ConfigParser()
    settings.read("setup.cfg")
    contract = settings["importlinter:contract:layers"]
    layers = [re.findall(r"\w+", line) for line in contract["layers"].splitlines()]
    depths = {name: depth for depth, layer in enumerate(layers) for name in layer}
    # Only the front ends may use the names that the package itself exports.
    depths[""] = depths["server"]
    for module in sorted(imports.keys() - {ROOT}):
        for other in sorted(imports[module]):
            ours, theirs = (depths.get(f"{name}.".split(".")[1]) for name in (module, other))
            line = f"{module} -> {other}"
            if ours is None or theirs is None:
                yield f"an import of or by a module that is in no layer: {line}"
            elif theirs < ours and line not in contract["ignore_imports"].splitlines():
                yield f"an import that points up: {line}"


if __name__ == "__main__":
    paths = [p for p in Path(ROOT).rglob("*") if p.suffix in (".py", ".pyi", ".pyx", ".pxd")]
    modules = set(map(module_of, paths))
    imports: dict[str, set[str]] = {module: set() for module in modules}
    for path in paths:
        imports[module_of(path)] |= set(imported_by(path, modules)) - {module_of(path)}
    sys.exit("\n".join(faults(imports)) or 0)
