"""SPARQL against its peers, with every row read.

Peers without a reasoner get the question with paths, and maplib gets the closure written out. A
write comes before each of our runs, so that no instance set is left from the run before.
"""

from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import maplib
import polars
from rdflib import RDF, Graph

import rdflib_granule as granule
from benchmarks.engines import GranuleColumns, Maplib, parsed
from benchmarks.harness import (
    Measurement,
    Timing,
    best_of,
    check_answers,
    generated_file,
    times_better,
    within_times,
)
from benchmarks.trials import Answer, summary
from datasets import taxonomy, university

PREFIXES = f"""
PREFIX u: <{university.NAMESPACE}>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX skos: <http://www.w3.org/2004/02/skos/core#>
"""


class Question(NamedTuple):
    name: str
    text: str
    times_oxrdflib: int

    @property
    def with_paths(self) -> str:
        text = self.text.replace(" a ", " a/rdfs:subClassOf* ")
        return text.replace("u:worksFor", "(u:worksFor|u:headOf)")


QUESTIONS = (
    Question("listing instances", "SELECT ?x { ?x a u:Student }", 2),
    Question("counting instances", "SELECT (COUNT(*) AS ?n) { ?x a u:Student }", 20),
    Question(
        "3-way join",
        "SELECT ?x ?p ?d { ?x a u:GraduateStudent . ?x u:advisor ?p . ?p u:worksFor ?d }",
        4,
    ),
    Question(
        "triangle",
        "SELECT ?x ?p ?c { ?x u:advisor ?p . ?p u:teaches ?c . ?x u:takesCourse ?c }",
        4,
    ),
)


def measure(quick: bool) -> Iterator[Measurement]:
    yield from _university(50_000 if quick else 1_000_000)
    yield _thesaurus(5_000 if quick else 100_000)


def _read_rows(graph: Graph, text: str) -> None:
    deque(graph.query(PREFIXES + text), maxlen=0)


def _rows(graph: Graph, text: str) -> Answer:
    result = graph.query(PREFIXES + text)
    return summary((result.vars, result))


def _after_a_write(graph: Graph, work: Callable[[], object]) -> Timing:
    timings = []
    for _ in range(7):
        graph.add((RDF.nil, RDF.value, RDF.nil)).remove((RDF.nil, RDF.value, RDF.nil))
        len(graph)
        timings.append(best_of(work, repeats=1))
    return min(timings, key=lambda timing: timing.seconds)


def _materialized(graph: Graph) -> maplib.Model:
    model = maplib.Model()
    with TemporaryDirectory() as folder:
        closure = Path(folder) / "closure.nt"
        granule.entailed(graph).serialize(closure, format="nt", encoding="utf-8")
        model.read(closure)
    return model


def _university(size: int) -> Iterator[Measurement]:
    path = generated_file(university, size, "nt")
    ours, oxrdflib, memory = granule.load(path), parsed(path, "Oxigraph"), parsed(path, "Memory")
    model = _materialized(ours)
    for question in QUESTIONS:
        yield from _ask(f"{size:,} triples: {question.name}", question, ours, oxrdflib, memory)
        yield _as_frame(
            f"{size:,} triples: {question.name}, as a data frame", question, ours, model
        )


def _ask(
    work: str, question: Question, ours: Graph, oxrdflib: Graph, memory: Graph
) -> Iterator[Measurement]:
    seconds = _after_a_write(ours, lambda: _read_rows(ours, question.text)).seconds
    for name, peer, repeats, factor in (
        ("oxrdflib", oxrdflib, 5, question.times_oxrdflib),
        ("Memory", memory, 1, 10),
    ):
        answers = {"granule": _rows(ours, question.text), name: _rows(peer, question.with_paths)}
        check_answers(work, **answers)
        theirs = best_of(lambda peer=peer: _read_rows(peer, question.with_paths), repeats)
        yield Measurement(work, seconds, "s", name, theirs.seconds, times_better(factor))


def _as_frame(work: str, question: Question, graph: Graph, model: maplib.Model) -> Measurement:
    text = PREFIXES + question.text
    ours = _after_a_write(graph, lambda: polars.DataFrame(granule.select(graph, text)))
    theirs = best_of(lambda: model.query(text), repeats=7)
    tables = {"granule": GranuleColumns.table(ours.answer), "maplib": Maplib.table(theirs.answer)}
    check_answers(work, **{name: summary(table) for name, table in tables.items()})
    return Measurement(work, ours.seconds, "s", "maplib", theirs.seconds, within_times(1))


def _thesaurus(concepts: int) -> Measurement:
    """Each of our runs starts on a newly loaded graph, so it includes building the index."""
    path = generated_file(taxonomy, concepts, "nt", skos=True)
    text = "SELECT (COUNT(*) AS ?n) { ?narrow skos:broader+ ?broad }"
    graphs, peer = [granule.load(path) for _ in range(3)], parsed(path, "Oxigraph")
    ours = best_of(lambda: _rows(graphs.pop(), text), repeats=3)
    theirs = best_of(lambda: _rows(peer, text), repeats=2)
    work = f"{concepts:,} concepts: counting skos:broader+"
    check_answers(work, granule=ours.answer, oxrdflib=theirs.answer)
    return Measurement(work, ours.seconds, "s", "oxrdflib", theirs.seconds, times_better(10))
