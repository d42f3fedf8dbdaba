"""`explain`: why a triple is entailed, or whether its opposite is."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Final

from rdflib.graph import Graph
from rdflib.namespace import OWL
from rdflib.term import BNode, Literal, URIRef

from rdflib_granule.classification.manchester import spell
from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.vocabulary import TYPE
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.logic.verdict import Verdict
from rdflib_granule.ontology.axioms import Axiom
from rdflib_granule.proofs.case import Case
from rdflib_granule.proofs.claims import Claim, Fact, by, stated, sure
from rdflib_granule.proofs.coverage import SHAPES, Coverage
from rdflib_granule.proofs.proof import IN_FULL, Names, Proof, Triple
from rdflib_granule.storage.ids import ANY, S, ids_of, repeated

_CLASSIFIED: Final = (TYPE, words.SUB_CLASS_OF, words.EQUIVALENT_CLASS)
_OPPOSED: Final = (
    (words.SUB_CLASS_OF, words.NOT_SUB_CLASS_OF),
    (words.DISJOINT_WITH, words.NOT_DISJOINT_WITH),
    (words.WITHIN, words.NOT_WITHIN),
    (words.DISJOINT_FROM, words.NOT_DISJOINT_FROM),
    (words.SUB_PROPERTY_OF, words.PROPERTY_DISJOINT_WITH),
)
#: For each equivalence: the subsumption that it implies both ways, and what rules that out.
_EQUIVALENCES: Final = {
    words.EQUIVALENT_CLASS: (words.SUB_CLASS_OF, words.NOT_SUB_CLASS_OF),
    words.EQUIVALENT_PROPERTY: (words.SUB_PROPERTY_OF, words.PROPERTY_DISJOINT_WITH),
}


@dataclass(frozen=True)
class Explanation:
    """What `explain` found out about a triple. It is true if the triple is entailed."""

    triple: Triple
    entailment: str
    proof: Proof | None
    #: For a triple that is not entailed, a proof of what rules it out.
    opposite: Proof | None
    _names: Names = field(repr=False, compare=False)
    #: Under "owl-el", a minimal set of axioms for a subsumption or a type, as people write them.
    axioms: tuple[str, ...] = ()
    #: For an unknown verdict, the graph's constructs that the regime uses in part or not at all.
    unused: tuple[URIRef, ...] = ()
    _is_vacuous: bool = field(default=False, repr=False)

    @property
    def verdict(self) -> Verdict:
        """YES if the triple is entailed, NO if its opposite is, and else UNKNOWN."""
        return Verdict.YES if self.proof else Verdict.NO if self.opposite else Verdict.UNKNOWN

    def __bool__(self) -> bool:
        return self.proof is not None

    def __str__(self) -> str:
        outcome = {
            Verdict.YES: "is entailed under {}:",
            Verdict.NO: "is not entailed under {}, and its opposite is:",
            Verdict.UNKNOWN: "is not entailed under {}, and no opposite of it was found.",
        }[self.verdict].format(self.entailment)
        proof = self.proof or self.opposite
        lines = [f"  {each}" for each in self.axioms] or (proof.lines(self._names) if proof else ())
        return "\n".join([f"{self._names.triple(self.triple)} {outcome}", *lines, *self._advice()])

    def _advice(self) -> Iterator[str]:
        if self._is_vacuous:
            yield f"In OWL it holds vacuously: {self._names.term(self.triple[0])} is unsatisfiable."
        if constructs := [each for each in self.unused if each != OWL.imports]:
            names = ", ".join(self._names.terms(constructs))
            yield f"It may yet follow, since {self.entailment} does not fully use: {names}."
            others = [each for each in ("owl-rl", "owl-el") if each != self.entailment]
            yield f"Try {' or '.join(['rdfs'] * (self.entailment == 'none') + others)}."
        if OWL.imports in self.unused:
            yield "It may follow from imports that were not loaded."

    def as_json(self) -> dict[str, Any]:
        """Give the triple, regime, verdict and proofs as plain data, with IRIs in full."""
        return {
            "triple": IN_FULL.terms(self.triple),
            "entailment": self.entailment,
            "verdict": self.verdict.name.lower(),
            "proof": self.proof and self.proof.as_json(),
            "opposite": self.opposite and self.opposite.as_json(),
            **({"axioms": list(self.axioms)} if self.axioms else {}),
            **({"unused": IN_FULL.terms(self.unused)} if self.unused else {}),
        }


def explain(graph: Graph, triple: Triple, *, entailment: str | None = None) -> Explanation:
    """Prove a triple from stated ones or, if it is not entailed, try to prove its opposite.

    `graph` is any rdflib graph. `entailment` is by default the regime of its store, and "rdfs" for
    other stores. Raises `InvalidArgument` unless `triple` is three rdflib terms, and
    `LimitExceeded` if the store's rules run past their budget.
    """
    if not isinstance(triple, tuple | list) or len(triple) != 3:
        raise InvalidArgument(f"expected a triple of three terms, not {triple!r}")
    for place, term in zip(("subject", "predicate", "object"), triple, strict=True):
        if not isinstance(term, URIRef | BNode | Literal):
            raise InvalidArgument(
                f"the {place} must be an IRI, a blank node or a literal, not {term!r}"
            )
    case, (subject, predicate, obj) = Case(graph, entailment), triple
    fact = case.terms.find(subject), case.terms.find(predicate), case.terms.find(obj)
    proof = opposite = None
    axioms: list[Axiom] = []
    if case.holds(fact):
        if case.classified and (axioms := case.classified.justification(fact) or []):
            proof = case.proof([case.classified.claim(fact, axioms)])
        else:
            proof = case.proof([_claim(case, fact)])
    elif case.entailment != "none":
        facts = next((each for each in _opposites(case, fact) if all(map(case.holds, each))), [])
        opposite = case.proof([_claim(case, each) for each in facts]) if facts else None
    spelt = tuple(spell(axiom, case.names.in_axiom) for axiom in axioms)
    shown = proof or opposite
    terms = (term for step in (shown.steps if shown else ()) for term in step.triple)
    names = case.names.detached([subject, predicate, obj, *terms])
    explanation = Explanation(
        (subject, predicate, obj), case.entailment, proof, opposite, names, spelt
    )
    if shown:
        return explanation
    is_subsumption = fact[1] == words.SUB_CLASS_OF and case.entailment != "none"
    is_vacuous = is_subsumption and case.holds((fact[0], fact[1], words.NOTHING))
    if case.classified and fact[1] not in _CLASSIFIED:
        # Of other predicates, "owl-el" infers no more than "rdfs" does.
        case = Case(graph, "rdfs")
    constructs = dict.fromkeys(each.construct for each in Coverage(case).unchecked())
    unused = tuple(each for each in constructs if each not in SHAPES)
    return replace(explanation, unused=unused, _is_vacuous=is_vacuous)


def _claim(case: Case, fact: Fact) -> Claim:
    """Prove a fact, also by the rules that apply only where a pattern names the predicate."""
    subject, predicate, obj = fact
    whole = case.snapshot.direct_predicates.get(predicate)
    if whole and not case.reasoner.listed(predicate).holds(subject, obj):
        return by("no named class between", fact, _claim(case, (subject, whole, obj)))
    claim = case.find(fact)
    if claim is not None or case.entailment != "owl-rl":
        return sure(claim)
    if predicate in _EQUIVALENCES and subject == obj:
        order = _EQUIVALENCES[predicate][0]
        return by("reflexivity", fact, sure(case.find((subject, order, subject))))
    if predicate == TYPE:
        return by("built-in", fact)
    places = (subject, ANY, ANY), (ANY, subject, ANY), (ANY, ANY, subject)
    patterns = ((case.graph, *place) for place in places)
    uses = (row for each in patterns for rows in case.quads.match(each) for row in rows[:1, S:])
    premises = [stated((int(s), int(p), int(o))) for s, p, o in islice(uses, 1)]
    return sure(by("eq-ref", fact, *premises) if subject == obj else None)


def _opposites(case: Case, fact: Fact) -> Iterator[list[Fact]]:
    """Give sets of facts, any of which would rule this one out."""
    subject, predicate, obj = fact
    find, named = case.terms.find, case.reasoner.named
    same, different = find(OWL.sameAs), find(OWL.differentFrom)
    if not all(fact):
        return
    for pair in _OPPOSED:
        if predicate in pair:
            yield [(subject, pair[predicate == pair[0]], obj)]
    mirrored = _EQUIVALENCES[predicate][1] if predicate in _EQUIVALENCES else 0
    if case.entailment == "owl-rl" and predicate in (same, different):
        mirrored = different if predicate == same else same
    if mirrored:
        yield [(subject, mirrored, obj)]
        yield [(obj, mirrored, subject)]
    if predicate == TYPE:
        types = named(TYPE).image(ids_of(subject))
        apart = named(words.DISJOINT_WITH, ANY, obj).test(types, repeated(obj, len(types)))
        for class_ in types[apart].tolist():
            yield [(subject, TYPE, class_), (class_, words.DISJOINT_WITH, obj)]
    for other in named(words.PROPERTY_DISJOINT_WITH).image(ids_of(predicate)).tolist():
        yield [(subject, other, obj), (other, words.PROPERTY_DISJOINT_WITH, predicate)]
    source, link = find(OWL.sourceIndividual), find(OWL.assertionProperty)
    if case.entailment == "owl-rl":
        for denial in named(source).image(ids_of(subject), backward=True).tolist():
            for target in find(OWL.targetIndividual), find(OWL.targetValue):
                yield [(denial, source, subject), (denial, link, predicate), (denial, target, obj)]
