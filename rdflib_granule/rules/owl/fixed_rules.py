"""The rules of OWL 2 RL whose size is fixed, named as in the W3C's "OWL 2 Profiles", section 4.3.

Each gives its name, what the ontology must say, what must hold, and what follows. Those about
subclasses, subproperties, equivalence, domains and ranges are missing: the hierarchies answer them.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from rdflib.namespace import OWL, RDF, RDFS
from rdflib.term import URIRef, Variable

from rdflib_granule.ontology.rule_patterns import (
    max_qualified,
    member,
    negative_assertion,
    restriction,
    two_members,
)
from rdflib_granule.rules.chase.clauses import Clause, Test
from rdflib_granule.rules.chase.world import TRANSITIVE
from rdflib_granule.rules.owl import side_conditions as c
from rdflib_granule.rules.owl.side_conditions import where
from rdflib_granule.sparql.algebra import Path, Repeat, Term, Triple

_FALSE: Final = ""
_WORDS: Final[dict[str, Path]] = {
    "a": RDF.type,
    "first": RDF.first,
    "rest*": Repeat(RDF.rest, "*"),
    "transitive": TRANSITIVE,
    **{name: RDFS[name] for name in ("domain", "range", "subClassOf", "subPropertyOf")},
}


def _term(word: str) -> Term:
    """A word that is neither a variable nor one of the few above is OWL's."""
    return Variable(word[1:]) if word[0] == "?" else URIRef(f"{OWL}{word}")


def _triples(text: str) -> tuple[Triple, ...]:
    statements = (statement.split() for statement in text.split(" . ") if statement)
    return tuple(Triple(_term(s), _WORDS.get(p) or _term(p), _term(o)) for s, p, o in statements)


def rule(name: str, axioms: str, body: str, head: str, *tests: Test, closed: bool = True) -> Clause:
    return Clause(name, _triples(axioms), _triples(body), _triples(head), tests, closed=closed)


def _mirrored(name: str, axiom: str, conclusion: str) -> Iterator[Clause]:
    """Mirror only the steps of a transitive property, since its inverse is transitive too."""
    yield rule(name, axiom, "?x ?p ?y", f"?y {conclusion} ?x", closed=False)
    yield rule(name, f"{axiom} . ?p transitive ?p", "", f"{conclusion} transitive {conclusion}")
    below = f"{axiom} . ?t subPropertyOf ?p . ?t transitive ?t"
    yield rule(name, below, "?x ?t ?y", f"?y {conclusion} ?x", where("p", c.not_transitive))


def _equating(name: str, axioms: str, body: str, *tests: Test) -> Iterator[Clause]:
    yield rule(name, axioms, body, "?y sameAs ?z", *tests, where("y z", c.two_individuals))
    yield rule(f"{name}, dt-diff", axioms, body, _FALSE, *tests, where("y z", c.two_values))


def _properties() -> Iterator[Clause]:
    yield rule("prp-trp", "?p a TransitiveProperty", "", "?p transitive ?p")
    yield from _mirrored("prp-inv1", "?p inverseOf ?q", "?q")
    yield from _mirrored("prp-inv2", "?q inverseOf ?p", "?q")
    yield from _mirrored("prp-symp", "?p a SymmetricProperty", "?p")
    yield from _equating("prp-fp", "?p a FunctionalProperty", "?x ?p ?y . ?x ?p ?z")
    yield from _equating("prp-ifp", "?p a InverseFunctionalProperty", "?y ?p ?x . ?z ?p ?x")
    yield rule("prp-irp", "?p a IrreflexiveProperty", "?x ?p ?x", _FALSE)
    yield rule("prp-asyp", "?p a AsymmetricProperty", "?x ?p ?y . ?y ?p ?x", _FALSE)
    yield rule("prp-pdw", "?p propertyDisjointWith ?q", "?x ?p ?y . ?x ?q ?y", _FALSE)
    apart = where("cell other", c.different)
    yield rule(
        "prp-adp", two_members("AllDisjointProperties"), "?x ?a ?y . ?x ?b ?y", _FALSE, apart
    )
    for name, target in ("prp-npa1", "targetIndividual"), ("prp-npa2", "targetValue"):
        yield rule(name, negative_assertion(target), "?x ?p ?y", _FALSE)
    is_datatype, is_outside = where("d", c.has_known_values), where("y d", c.outside)
    yield rule("dt-not-type", "?p range ?d", "?x ?p ?y", _FALSE, is_datatype, is_outside)
    only = restriction("allValuesFrom", filler="?d")
    yield rule("dt-not-type", only, "?x a ?r . ?x ?p ?y", _FALSE, is_datatype, is_outside)


def _equality() -> Iterator[Clause]:
    yield rule("eq-diff1", "", "?x differentFrom ?x", _FALSE)
    yield rule("dt-diff", "", "?x sameAs ?y", _FALSE, where("x y", c.two_values))
    for name, link in ("eq-diff2", "members"), ("eq-diff3", "distinctMembers"):
        twice = two_members("AllDifferent", link, second="?a")
        yield rule(name, twice, "", _FALSE, where("cell other", c.different))


def _classes() -> Iterator[Clause]:
    some, value = restriction("someValuesFrom"), restriction("hasValue")
    yield rule("cls-svf1", some, "?x ?p ?y . ?y a ?c", "?x a ?r")
    yield rule("cls-svf2", restriction("someValuesFrom", filler="Thing"), "?x ?p ?y", "?x a ?r")
    typed = where("c", c.is_datatype), where("y c", c.inside)
    yield rule("cls-svf1, dt-type2", some, "?x ?p ?y", "?x a ?r", *typed)
    yield rule("cls-avf", restriction("allValuesFrom"), "?x a ?r . ?x ?p ?y", "?y a ?c")
    yield rule("cls-hv1", value, "?x a ?r", "?x ?p ?c")
    yield rule("cls-hv2", value, "?x ?p ?c", "?x a ?r")
    yield rule("cls-oo", member("?c", "oneOf", "?x"), "", "?x a ?c")
    yield rule("cls-nothing2", "", "?x a Nothing", _FALSE)
    yield rule("cls-com", "?a complementOf ?b", "?x a ?a . ?x a ?b", _FALSE)
    yield rule("cax-dw", "?a disjointWith ?b", "?x a ?a . ?x a ?b", _FALSE)
    apart = where("cell other", c.different)
    yield rule("cax-adc", two_members("AllDisjointClasses"), "?x a ?a . ?x a ?b", _FALSE, apart)


def _cardinalities() -> Iterator[Clause]:
    zero, one = where("n", c.equals(0)), where("n", c.equals(1))
    for none, single, axioms, is_typed in (
        ("cls-maxc1", "cls-maxc2", restriction("maxCardinality", filler="?n"), False),
        ("cls-maxqc1", "cls-maxqc3", max_qualified("?n", "?c"), True),
        ("cls-maxqc2", "cls-maxqc4", max_qualified("?n", "Thing"), False),
    ):
        first, second = (f"?x ?p {v}" + f" . {v} a ?c" * is_typed for v in ("?y", "?z"))
        yield rule(none, axioms, f"?x a ?r . {first}", _FALSE, zero)
        yield from _equating(single, axioms, f"?x a ?r . {first} . {second}", one)


def _schema() -> Iterator[Clause]:
    yield rule("scm-int", member("?c", "intersectionOf", "?m"), "", "?c subClassOf ?m")
    yield rule("scm-uni", member("?c", "unionOf", "?m"), "", "?m subClassOf ?c")
    for name, side in ("scm-dom", "domain"), ("scm-rng", "range"):
        yield rule(f"{name}1", f"?p {side} ?c . ?c subClassOf ?d", "", f"?p {side} ?d")
        yield rule(f"{name}2", f"?q {side} ?c . ?p subPropertyOf ?q", "", f"?p {side} ?c")
    # Every class lies under the top one. That is written down only if it leads further up.
    above_top = "Thing subClassOf ?d . ?c a Class"
    yield rule("scm-cls", above_top, "", "?c subClassOf Thing", where("d", c.not_thing))
    for name, kind in ("scm-svf", "someValuesFrom"), ("scm-avf", "allValuesFrom"):
        narrow, below = restriction(kind), "?r subClassOf ?s"
        yield rule(
            f"{name}1", f"{narrow} . {restriction(kind, 's', '?d')} . ?c subClassOf ?d", "", below
        )
        yield rule(f"{name}1", f"{narrow} . {restriction(kind, 's', 'Thing')}", "", below)
    for name, kind, order in (
        ("scm-hv", "hasValue", "?r subClassOf ?s"),
        ("scm-svf2", "someValuesFrom", "?r subClassOf ?s"),
        ("scm-avf2", "allValuesFrom", "?s subClassOf ?r"),
    ):
        both = f"{restriction(kind)} . {restriction(kind, 's', on='?q')}"
        yield rule(name, f"{both} . ?p subPropertyOf ?q", "", order)


FIXED: Final = (*_schema(), *_properties(), *_equality(), *_classes(), *_cardinalities())
