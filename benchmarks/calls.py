"""The small calls that rdflib programs are made of, against rdflib's Memory store."""

import gc
import random
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

from rdflib import RDF, RDFS, Graph, Literal, Namespace, URIRef

from benchmarks.harness import Measurement, best_of, check_answers, within_times

EX = Namespace("http://example.org/")
# Looking a name up in a namespace takes about as long as one of the calls.
TYPE, NAME, AGE, KNOWS, CITY, SCORE = RDF.type, EX.name, EX.age, EX.knows, EX.city, EX.score
CLASSES = [EX[f"Class{level}"] for level in range(8)]
LOWEST, HIGHEST = CLASSES[0], CLASSES[-1]
BATCHES = 5


class Subject(NamedTuple):
    """What one call is about. No two calls on a graph share any of it."""

    person: URIRef
    stranger: URIRef
    number: Literal


class Work(NamedTuple):
    name: str
    target: float
    call: Callable[[Graph, Subject], Any]
    #: Memory infers nothing, so this turns its answer into the one that we must give.
    entailed: Callable[[Any], Any] = lambda answer: answer
    #: Memory's call, where it must ask about what was stated.
    plain_call: Callable[[Graph, Subject], Any] | None = None


def _add_then_ask(graph: Graph, about: Subject) -> bool:
    triple = about.person, SCORE, about.number
    return triple in graph.add(triple)


def _set_then_value(graph: Graph, about: Subject) -> Any:
    return graph.set((about.person, AGE, about.number)).value(about.person, AGE)


def _add_type_then_ask(asked: URIRef, graph: Graph, about: Subject) -> bool:
    return (about.stranger, TYPE, asked) in graph.add((about.stranger, TYPE, LOWEST))


def _five_triples(graph: Graph, about: Subject) -> list[Any]:
    small = Graph(type(graph.store)())
    for predicate in NAME, AGE, KNOWS, CITY, SCORE:
        small.add((about.person, predicate, about.number))
    return [*small, *small.triples((about.person, AGE, None))]


WORKS = (
    Work("`value`", 1, lambda graph, about: graph.value(about.person, NAME)),
    Work(
        "`predicate_objects`", 1, lambda graph, about: list(graph.predicate_objects(about.person))
    ),
    Work(
        "an individual's eight types, of which Memory lists the stated one",
        3,
        lambda graph, about: list(graph.objects(about.person, TYPE)),
        lambda stated: CLASSES[CLASSES.index(*stated) :],
    ),
    Work("`add`, then `in`", 1.5, _add_then_ask),
    Work("`set`, then `value`", 1.5, _set_then_value),
    Work(
        "add a type, then ask for one seven levels up, or in Memory for the same",
        2,
        partial(_add_type_then_ask, HIGHEST),
        plain_call=partial(_add_type_then_ask, LOWEST),
    ),
    Work("make a graph of five triples, and read it", 1.5, _five_triples),
)


def measure(quick: bool) -> Iterator[Measurement]:
    people = [EX[f"person{number}"] for number in range(1_000 if quick else 20_000)]
    ours, memory = _filled("Granule", people), _filled("Memory", people)
    subjects = [
        Subject(person, EX[f"stranger{number}"], Literal(1_000 + number))
        for number, person in enumerate(random.Random(0).sample(people, len(people)))
    ]
    gc.freeze()  # Or a collection that one store sets off would walk the other's objects.
    try:
        for work in WORKS:
            yield _compared(work, ours, memory, subjects, 5 * len(people))
    finally:
        gc.unfreeze()


def _filled(store: str, people: list[URIRef]) -> Graph:
    graph = Graph(store)
    graph += ((lower, RDFS.subClassOf, upper) for lower, upper in pairwise(CLASSES))
    graph.add((KNOWS, RDFS.domain, CLASSES[5]))
    for number, person in enumerate(people):
        graph.add((person, TYPE, LOWEST))
        graph.add((person, NAME, Literal(f"Person {number}")))
        graph.add((person, AGE, Literal(number % 90)))
        graph.add((person, KNOWS, people[number * 7 % len(people)]))
        graph.add((person, CITY, EX[f"city{number % 50}"]))
    return graph


def _compared(
    work: Work, ours: Graph, memory: Graph, subjects: list[Subject], size: int
) -> Measurement:
    """Each store makes the same batches of calls in turn, and its quickest batch counts."""
    our_seconds, their_seconds = [], []
    for batch in (subjects[first::BATCHES] for first in range(BATCHES)):
        found = best_of(partial(_answers, work.call, ours, batch), repeats=1)
        stated = best_of(partial(_answers, work.plain_call or work.call, memory, batch), repeats=1)
        expected = map(work.entailed, stated.answer)
        check_answers(work.name, granule=_unordered(found.answer), Memory=_unordered(expected))
        our_seconds.append(found.seconds / len(batch))
        their_seconds.append(stated.seconds / len(batch))
    figures = min(our_seconds), "s", "Memory", min(their_seconds)
    return Measurement(f"{size:,} triples: {work.name}", *figures, within_times(work.target))


def _answers(call: Callable[[Graph, Subject], Any], graph: Graph, batch: list[Subject]) -> list:
    return [call(graph, about) for about in batch]


def _unordered(answers: Any) -> list:
    return [sorted(each, key=repr) if isinstance(each, list) else each for each in answers]
