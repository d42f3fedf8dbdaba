"""Proofs in RDF terms, as text for people and as JSON for machines."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, Final, NamedTuple, TypeAlias

from rdflib.namespace import OWL, RDF
from rdflib.term import BNode, Identifier

from rdflib_granule.proofs.claims import STATED, Claim, Fact, unfolded
from rdflib_granule.rewriting.steps import LenientWriter
from rdflib_granule.rules.chase.world import TRANSITIVE
from rdflib_granule.short_names import with_label
from rdflib_granule.storage.terms import TermDictionary

Triple: TypeAlias = tuple[Identifier, Identifier, Identifier]


class ProofStep(NamedTuple):
    triple: Triple
    #: "stated", "fact" for a fact among the rules, or the name of a rule.
    rule: str
    #: The triples of earlier steps.
    premises: tuple[Triple, ...]


@dataclass(frozen=True)
class Proof:
    """A derivation of some triples from stated ones, one rule application a step."""

    conclusions: tuple[Triple, ...]
    #: Each comes after its premises.
    steps: tuple[ProofStep, ...]

    @property
    def premises(self) -> tuple[Triple, ...]:
        """The stated triples that the proof starts from."""
        return tuple(step.triple for step in self.steps if step.rule == STATED)

    def _numbered(self) -> Iterator[tuple[ProofStep, list[int]]]:
        positions = {step.triple: at for at, step in enumerate(self.steps)}
        return ((step, [positions[each] for each in step.premises]) for step in self.steps)

    def lines(self, names: Names) -> Iterator[str]:
        width = len(str(len(self.steps)))
        for number, (step, premises) in enumerate(self._numbered(), 1):
            sources = ", ".join(str(at + 1) for at in premises)
            reason = f"{step.rule}: {sources}" if sources else step.rule
            yield f"{number:>{width}}. {names.triple(step.triple)}  [{reason}]"

    def as_json(self) -> list[dict[str, Any]]:
        """Give each step as plain data, with the positions of its premises."""
        return [
            {"triple": IN_FULL.terms(step.triple), "rule": step.rule, "premises": premises}
            for step, premises in self._numbered()
        ]


class Names:
    """Writes terms as Turtle does. Blank nodes get short labels unless `keeps_labels`."""

    def __init__(
        self,
        prefixes: Mapping[str, str],
        keeps_labels: bool = False,
        label_of: Callable[[Any], str | None] = lambda _: None,
    ) -> None:
        self._speller, self._keeps_labels = LenientWriter(prefixes), keeps_labels
        self._label_of = label_of

    def detached(self, terms: Iterable[Any]) -> Names:
        """Give a copy with only these terms' labels, which holds no store and can be pickled."""
        names = copy(self)
        names._label_of = {term: self._label_of(term) for term in set(terms)}.get
        return names

    def term(self, term: Any) -> str:
        """Give the term, and after it any label."""
        if self._keeps_labels and isinstance(term, BNode):
            return f"_:{term}"
        return with_label(self._speller.term(term), self._label_of(term))

    def in_axiom(self, term: Any) -> str:
        """Give any label in place of the term, quoted as editors do if it is not one word."""
        if label := self._label_of(term):
            return label if label.isidentifier() else f"'{label}'"
        return self.term(term)

    def terms(self, terms: Iterable[Identifier]) -> list[str]:
        return list(map(self.term, terms))

    def triple(self, triple: Triple) -> str:
        return " ".join(self.terms(triple))


IN_FULL: Final = Names({}, keeps_labels=True)


def proof_of(claims: Sequence[Claim], terms: TermDictionary) -> Proof:
    """Find all that the claims rest on, and give it as a proof in RDF terms."""

    def decoded(fact: Fact) -> Triple:
        subject, predicate, obj = map(terms.decode, fact)
        if predicate == TRANSITIVE:
            return subject, RDF.type, OWL.TransitiveProperty
        return subject, predicate, obj

    steps: dict[Triple, ProofStep] = {}
    for fact, (rule, premises) in unfolded(claims).items():
        triple = decoded(fact)
        steps.setdefault(triple, ProofStep(triple, rule, tuple(map(decoded, premises))))
    return Proof(tuple(decoded(claim.fact) for claim in claims), tuple(steps.values()))
