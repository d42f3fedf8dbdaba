"""The time from starting a process to its end, for programs that do very little.

If GRANULE_BASELINE names another checkout, built in place, the programs also run on that one.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.harness import Measurement, Timing, best_of, check_answers, within_times

ROOT = Path(__file__).resolve().parents[1]
FIRST_ANSWER = """
import rdflib_granule
graph = rdflib_granule.load("datasets/animals.ttl")
print(len(graph.query("SELECT ?x { ?x a ex:Mammal %s }")))
"""
PEER_ANSWER = """
import rdflib
graph = rdflib.Graph().parse("datasets/animals.ttl")
print(len(graph.query("SELECT DISTINCT ?x { ?x a/rdfs:subClassOf* ex:Mammal %s }")))
"""
FILTER = "FILTER (STRLEN(STR(?x)) > 1)"
# Our program, and one that prints the same with rdflib alone.
PROGRAMS = {
    "`import rdflib_granule`": ("import rdflib_granule", "import rdflib"),
    "the first SPARQL answer from a small file": (FIRST_ANSWER % "", PEER_ANSWER % ""),
    "that answer with a FILTER": (FIRST_ANSWER % FILTER, PEER_ANSWER % FILTER),
}


def measure(quick: bool) -> Iterator[Measurement]:
    baseline = os.environ.get("GRANULE_BASELINE")
    for work, (program, with_rdflib) in PROGRAMS.items():
        runs = {"granule": (program, ROOT), "rdflib": (with_rdflib, ROOT)}
        if baseline:
            runs["the baseline"] = program, Path(baseline)
        # Taking turns, so that a busy moment of the machine falls on all alike.
        rounds = [[_time(*run) for run in runs.values()] for _ in range(2 if quick else 10)]
        best = dict(zip(runs, map(min, zip(*rounds, strict=True)), strict=True))
        check_answers(work, **{name: timing.answer for name, timing in best.items()})
        ours = best.pop("granule").seconds
        for peer, theirs in best.items():
            target = None if peer == "rdflib" else within_times(1)
            yield Measurement(f"a new process: {work}", ours, "s", peer, theirs.seconds, target)


def _time(program: str, checkout: Path) -> Timing:
    """The package is imported from `checkout`, and from bytecode, as an installed one is."""
    environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, "-c", program]
    return best_of(partial(subprocess.check_output, command, cwd=checkout, env=environment), 1)
