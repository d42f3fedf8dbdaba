"""Run rdflib's own tests with Granule as the default store, and account for each that fails.

    python -m tests.rdflib_suite FOLDER_OF_RDFLIB_SOURCE [PATHS_IN_IT]

Those that fail are run again on Memory. One that passes there is a difference, and
`differences.txt` must give its reason.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent
NEED_A_SERVER = ["test_graphdb", "test_rdf4j", "test_store/test_store_sparqlupdatestore.py"]
# A new process would have neither our store nor the guard that keeps it offline.
START_PROCESSES = [
    "test_examples.py",
    "test_misc/test_plugins.py",
    "test_namespace/test_definednamespace.py",
    "test_namespace/test_definednamespace_creator.py",
    "test_tools/test_csv2rdf.py",
    "test_tools/test_sparqlquery.py",
]


def outcomes(source, store, *arguments):
    """Tell for each test whether it passed."""
    report = source / f"{store}.json"
    report.unlink(missing_ok=True)
    command = [sys.executable, "-m", "pytest", "-p", "tests.rdflib_suite.plugin"]
    command += [f"--store={store}", f"--outcomes={report}", "-m", "not webtest", "-qq", "--tb=no"]
    command += ["-rN", "--disable-warnings", "-o", "addopts=", *arguments]
    command += [f"--ignore=test/{path}" for path in NEED_A_SERVER + START_PROCESSES]
    environment = os.environ | {"PYTHONPATH": str(HERE.parent.parent), "PYTHONHASHSEED": "0"}
    status = subprocess.run(command, cwd=source, env=environment).returncode
    if status not in (0, 1):
        sys.exit(f"pytest could not run the suite on {store}: status {status}")
    return json.loads(report.read_text())


def listed_reasons():
    """Read paragraphs of a reason, with the tests that it explains indented below it."""
    reasons = {}
    for paragraph in (HERE / "differences.txt").read_text().split("\n\n"):
        lines = paragraph.splitlines()
        reason = " ".join(line for line in lines if not line.startswith(" "))
        reasons |= {line.strip(): reason for line in lines if line.startswith(" ")}
    return reasons


def main(folder, *paths):
    source, paths = Path(folder).resolve(), paths or ("test",)
    ours = outcomes(source, "Granule", *paths)
    differences = []
    if failed := [test for test, passed in ours.items() if not passed]:
        (only := source / "failed.json").write_text(json.dumps(failed))
        files = sorted({test.partition("::")[0] for test in failed})
        memory = outcomes(source, "Memory", f"--only={only}", *files)
        differences = [test for test in failed if memory.get(test, True)]
    reasons = {test: why for test, why in listed_reasons().items() if test.startswith(paths)}
    vanished = [test for test in reasons if test not in differences]
    for test in differences:
        print(f"{test}\n    {reasons.get(test, 'UNLISTED: mend it, or give its reason')}")
    for test in vanished:
        print(f"{test}\n    VANISHED: take it off the list")
    print(f"{len(ours):,} tests, {len(failed)} failures, {len(differences)} on Granule alone")
    return bool(vanished) or not reasons.keys() >= set(differences)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
