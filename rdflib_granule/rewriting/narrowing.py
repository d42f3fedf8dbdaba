"""The closed reading of a taxonomy, from Aït-Kaci's HOOT report (CEDAR report 16, section 4.5.3).

Whatever is in several classes is taken to be in a subclass that they share, so classes that share
none exclude each other. RDFS promises neither.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import Final

from pyroaring import BitMap
from rdflib.namespace import RDFS
from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.entailment.schema import SIDES, THING, TYPE, Schema
from rdflib_granule.entailment.vocabulary import CLASSES, NOTHING, SCHEMA_TYPES
from rdflib_granule.hierarchy import Hierarchy
from rdflib_granule.rewriting.reasons import chain, why_implied
from rdflib_granule.rewriting.steps import Step
from rdflib_granule.sparql.algebra import Term, Triple
from rdflib_granule.storage.ids import ids_of

_TOPS: Final = frozenset({THING, RDFS.Resource})


def taxonomy_code(index: Hierarchy, granule: int) -> BitMap:
    """Give the ids at or under a granule."""
    return BitMap(index.descendants(ids_of(granule)).tolist())


def greatest_common_subclasses(
    index: Hierarchy, classes: Iterable[int], bottom: int | None = None
) -> list[int]:
    """Give the maximal granules under all of one or more `classes`, and not under `bottom`.

    Of equivalent granules it gives one, and one of `classes` if it can.
    """
    given = list(classes)
    shared = BitMap.intersection(*(taxonomy_code(index, class_) for class_ in given))
    if bottom is not None:
        shared -= taxonomy_code(index, bottom)
    greatest = []
    while shared:
        # Climb from any member: what remains of the intersection is closed upwards within it.
        top = next((class_ for class_ in given if class_ in shared), shared.min())
        while higher := (BitMap(index.ancestors(ids_of(top)).tolist()) & shared) - taxonomy_code(
            index, top
        ):
            top = higher.min()
        greatest.append(top)
        shared -= taxonomy_code(index, top)
    return sorted(greatest)


def narrowed(
    triples: tuple[Triple, ...], schema: Schema, steps: list[Step]
) -> tuple[tuple[Triple, ...], dict[Term, list[Term]]]:
    """Give the triples that remain, and for each narrowed term the classes it must be in one of.

    A term left with no class means that the triples cannot match. Property patterns always remain,
    since a member of a class may lack a property that is declared for it.
    """
    choices: dict[Term, list[Term]] = {}
    sorts = _sorts(triples, schema)
    for term, reasons in sorts.items():
        if len(reasons) < 2:
            continue
        classes, ids = list(reasons), list(map(schema.terms.find, reasons))
        index = schema.index(CLASSES)
        greatest = greatest_common_subclasses(index, ids, NOTHING) if all(ids) else []
        if greatest and greatest[0] in ids:
            continue
        choices[term] = sorted(schema.decoded(greatest))
        because = partial(_axioms, schema, reasons, choices[term])
        if greatest:
            which = "{}" if len(greatest) == 1 else "one of {}"
            template = f"narrowed {{}} to {which}, the most general under all of {{}}"
            steps.append(Step(template, term, choices[term], classes, because=because))
        else:
            template = "found no match for {}, as no class lies under all of {}"
            steps.append(Step(template, term, classes, because=because))
    kept = (
        triple
        for triple in triples
        if triple.subject not in choices
        or triple.predicate != TYPE
        or triple.object not in sorts[triple.subject]
    )
    return tuple(kept), choices


_Reasons = dict[Term, Callable[[], list[Triple]]]


def _sorts(triples: tuple[Triple, ...], schema: Schema) -> dict[Term, _Reasons]:
    """Give the classes that the triples put each term in, each with a way to find its axioms."""
    # A range says nothing of a literal, and only a subject is sure not to be one.
    subjects = {s for s, predicate, _ in triples if isinstance(predicate, URIRef | Variable)}
    unsorted = _TOPS.union(schema.decoded(SCHEMA_TYPES))
    sorts: dict[Term, _Reasons] = defaultdict(dict)
    for subject, predicate, obj in triples:
        if predicate == TYPE and isinstance(obj, URIRef) and obj not in unsorted:
            sorts[subject][obj] = list
        elif isinstance(predicate, URIRef) and schema.is_ordinary(predicate):
            for term, side in zip((subject, obj), SIDES, strict=True):
                if isinstance(term, URIRef) or (term in subjects and not isinstance(term, Literal)):
                    for class_ in sorted(schema.declared(side, predicate) - unsorted):
                        because = partial(why_implied, schema, side, predicate, class_)
                        sorts[term].setdefault(class_, because)
    return sorts


def _axioms(schema: Schema, reasons: _Reasons, greatest: list[Term]) -> Iterable[Triple]:
    for class_, because in reasons.items():
        yield from because()
        for lower in greatest:
            yield from chain(schema, CLASSES, lower, class_)
