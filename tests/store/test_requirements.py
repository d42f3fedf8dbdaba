"""The package declares what it imports."""

import re
import sys
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[2]
IMPORT = re.compile(r"^\s*(?:import (\w+)[\w.]*(?: as \w+)?$|from (\w+)[\w.]* import )", re.M)


def test_every_imported_package_is_declared():
    project = (ROOT / "pyproject.toml").read_text()
    for_users = project[project.index("\ndependencies = ") : project.index("\ntest = ")]
    declared = {name.lower() for name in re.findall(r'"([\w-]+)[>=]=', for_users)}
    sources = [path for kind in ("py", "pyx") for path in ROOT.glob(f"rdflib_granule/**/*.{kind}")]
    imported = {a or b for path in sources for a, b in IMPORT.findall(path.read_text())}
    imported -= {*sys.stdlib_module_names, "rdflib_granule"}
    providers = packages_distributions()
    assert {"rdflib", "numpy"} <= imported
    assert not {
        module
        for module in imported
        if declared.isdisjoint(name.lower() for name in providers.get(module, [module]))
    }
