"""owlrl's closure, and what must be left out to compare it with ours."""

import pytest
from owlrl import DeductiveClosure, OWLRL_Semantics
from rdflib import OWL, RDF, RDFS, XSD, Graph, Literal, Namespace, URIRef

import rdflib_granule as granule

ERRORS = Namespace("http://www.daml.org/2002/03/agents/agent-ont#")
REFLEXIVE = {OWL.sameAs, RDFS.subClassOf, RDFS.subPropertyOf}
EQUIVALENCES = {OWL.equivalentClass, OWL.equivalentProperty}
EXTREMES = {OWL.Thing, OWL.Nothing}


def owlrl_closure(triples):
    """Give the closure, and whether it is inconsistent."""
    closure = Graph()
    closure += triples
    # Our regime also reads these from OWL 2's vocabulary, which the RL tables leave out.
    for union, members in closure.subject_objects(OWL.disjointUnionOf):
        closure += [(member, RDFS.subClassOf, union) for member in closure.items(members)]
    DeductiveClosure(OWLRL_Semantics).expand(closure)
    errors = set(closure.subjects(RDF.type, ERRORS.ErrorMessage))
    return {triple for triple in closure if triple[0] not in errors}, bool(errors)


OF_NOTHING = owlrl_closure([])[0]


def is_compared(triple):
    """Leave out what is not RDF, what we give only by name, and owlrl's talk of datatypes."""
    subject, predicate, obj = triple
    return not (
        isinstance(subject, Literal)
        or not isinstance(predicate, URIRef)
        or triple in OF_NOTHING
        or (subject == obj and predicate in REFLEXIVE | EQUIVALENCES)
        or EXTREMES & {subject, obj}
        or subject.startswith(str(XSD))
    )


def differences(graph, closure):
    """Give what only we conclude, and what only owlrl does."""
    ours, theirs = (set(filter(is_compared, each)) for each in (granule.entailed(graph), closure))
    return ours - theirs, theirs - ours


def by_speed(ontologies):
    """Their names as a test's parameters, marked slow unless owlrl closes them in seconds."""
    return [
        name if name in ("bfo", "pizza") else pytest.param(name, marks=pytest.mark.slow)
        for name in ontologies
    ]
