"""Existential rules: the chase against Nemo, what the dependency graph saves, and rewriting."""

import os
import random
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import nmo_python
from rdflib import Graph, Namespace

import rdflib_granule as granule
from benchmarks.harness import (
    SHARED_DATA,
    Measurement,
    at_most,
    best_of,
    check_answers,
    within_times,
)
from rdflib_granule import rules
from rdflib_granule.rules.chase.regime import RuleRegime

EX = Namespace("http://example.org/")
ADOLENA = SHARED_DATA / "rules" / "adolena.owl"
_BASE = f"@base <{EX}>\n"
_JOINS = """
    near(X, Z) :- knows(X, Y), knows(Y, Z).
    mutual(X, Y) :- near(X, Y), knows(Y, X).
    colleague(X, Y) :- near(X, Y), worksAt(X, W), worksAt(Y, W).
    reaches(X, W) :- near(X, Y), worksAt(Y, W).
    above(X, Y) :- manages(X, Y).
    above(X, Z) :- above(X, Y), manages(Y, Z).
    hosts(X, N), attends(Y, N) :- colleague(X, Y).
    meets(X, Y) :- hosts(X, M), attends(Y, M).
"""
_COUNTED = ("near", "mutual", "colleague", "reaches", "above", "meets")


def measure(quick: bool) -> Iterator[Measurement]:
    yield from _chase(5_000 if quick else 100_000)
    yield from _checks(100 if quick else 1_000)
    if ADOLENA.exists():
        yield from _rewriting()
    else:
        print(f"Skipping Adolena's rewriting, which needs {ADOLENA}", file=sys.stderr)


def _write_people(path: Path, people: int) -> None:
    draw = random.Random(1)
    with path.open("w", encoding="utf-8") as file:
        for person in range(people):
            links = [("knows", f"p{(person + draw.randint(-99, 99)) % people}") for _ in range(5)]
            links.append(("worksAt", f"w{person // 200}-{draw.randrange(10)}"))
            file.writelines(f"<{EX}p{person}> <{EX}{p}> <{EX}{o}> .\n" for p, o in links)
            file.write(f"<{EX}p{person // 8 - 1}> <{EX}manages> <{EX}p{person}> .\n")


@contextmanager
def _quiet() -> Iterator[None]:
    """Nemo's compiled code prints notes, which would land in the report."""
    output = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        os.dup2(output, 1)
        os.close(output)


def _chase(people: int) -> Iterator[Measurement]:
    """From the same N-Triples file to the sizes of the derived relations."""

    def ours() -> list[int]:
        graph = granule.load(path, rules=_BASE + _JOINS)
        counting = "SELECT (COUNT(*) AS ?n) {{ ?s <{}> ?o }}"
        return [int(next(iter(graph.query(counting.format(EX[name]))))[0]) for name in _COUNTED]

    def nemo() -> list[int]:
        lines = [f'@import triple :- ntriples {{ resource = "{path}" }} .']
        lines += (
            f"{name}(?X, ?Y) :- triple(?X, <{EX}{name}>, ?Y) ."
            for name in ("knows", "worksAt", "manages")
        )
        lines.append(re.sub(r"\b[A-Z]\b", r"?\g<0>", _JOINS).replace("?N", "!N"))
        lines += (f"{name}Size(#count(?X, ?Y)) :- {name}(?X, ?Y) ." for name in _COUNTED)
        lines += (f"@output {name}Size ." for name in _COUNTED)
        with _quiet():
            engine = nmo_python.NemoEngine(nmo_python.load_string("\n".join(lines)))
            engine.reason()
        return [int(next(iter(engine.result(f"{name}Size")))[0]) for name in _COUNTED]

    with TemporaryDirectory() as scratch:
        path = Path(scratch, "people.nt")
        _write_people(path, people)
        own, peer = best_of(ours, 2), best_of(nemo, 2)
    check_answers("the chase", granule=own.answer, nemo=peer.answer)
    work = f"load, chase and count {sum(own.answer):,} conclusions of 8 rules"
    yield Measurement(work, own.seconds, "s", "nemo", peer.seconds, within_times(2))


def _layered_rules(count: int) -> str:
    """Rules in layers of twenty, each of which reads two predicates of the layer below."""
    draw = random.Random(1)
    lines = [f"p{at}(c{node}, c{(node + at) % 7})." for at in range(20) for node in range(7)]
    statements = []
    for at in range(20, count + 20):
        one, other = (at // 20 * 20 - draw.randint(1, 20) for _ in range(2))
        head = f"p{at}(X, Z)" + (f", p{at}(Z, New)" if at % 10 == 0 else "")
        statements.append(f"{head} :- p{one}(X, Y), p{other}(Y, Z), known(Z).")
    draw.shuffle(statements)
    return "\n".join([_BASE, *lines, *(f"known(c{node})." for node in range(7)), *statements])


def _checks(count: int) -> Iterator[Measurement]:
    program = rules.program_of(_layered_rules(count))
    query = rules.program_of(f"{_BASE} ?(X, Y) :- p{count + 19}(X, Y).").queries[0]

    def chase(use_dependencies: bool) -> tuple[int, set]:
        graph = Graph(store="Granule")
        snapshot = graph.store.snapshot()
        regime = RuleRegime(snapshot.terms, program, use_dependencies=use_dependencies)
        closure = regime.closure(snapshot.contents.quads, graph.store.graph_id(snapshot, graph))
        return closure.chase.checks, closure.answers(query)

    guided, blind = best_of(lambda: chase(True), 1), best_of(lambda: chase(False), 1)
    check_answers("the chase", guided=guided.answer[1], blind=blind.answer[1])
    peer = "without the graph"
    yield Measurement(
        f"rule checks, {count:,} rules", guided.answer[0], "checks", peer, blind.answer[0]
    )
    yield Measurement("that chase, the graph included", guided.seconds, "s", peer, blind.seconds)
    yield Measurement(
        "analysing those rules", best_of(lambda: rules.analyse(program), 2).seconds, "s"
    )


def _rewriting() -> Iterator[Measurement]:
    """The target is the time reported for Graal, on other hardware."""
    query = re.split(r"\[QueryItem=.*\]", ADOLENA.with_suffix(".q").read_text())[-1]
    program, ontology = rules.program_of(ADOLENA), granule.load(ADOLENA)
    for work, graph in ("unfolded from the index", ontology), ("by rules alone", None):
        timing = best_of(lambda graph=graph: rules.rewrite(query, program, graph, unfold=True), 3)
        check_answers("the rewriting", granule=len(timing.answer.queries), graal=624)
        yield Measurement(f"Adolena's last query, {work}", timing.seconds, "s", target=at_most(1.5))
