"""Finds the warnings of a check: cycles of subsumptions, and types that nothing defines."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Final

import numpy as np
from rdflib.namespace import OWL, RDF, RDFS, SH, SKOS, XSD

from rdflib_granule.checking.findings import WARNING, Batch, Evidence, Fault
from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.equality import Representatives
from rdflib_granule.entailment.premises import Premises
from rdflib_granule.entailment.relation import Pairs
from rdflib_granule.entailment.vocabulary import CLASSES, TYPE, Wording
from rdflib_granule.hierarchy import Kind
from rdflib_granule.proofs.case import Case
from rdflib_granule.proofs.claims import sure
from rdflib_granule.proofs.rdfs_prover import RdfsProver
from rdflib_granule.storage.ids import IRI, KIND, Ids, ids_of

_BUILT_IN: Final = frozenset(
    str(term) for vocabulary in (RDF, RDFS, OWL, XSD, SKOS, SH) for term in dir(vocabulary)
)
_MOST_NAMED: Final = 8


def cycles(case: Case, wording: Wording) -> Iterator[Batch]:
    """Report cycles of stated subsumptions, but not those that equivalences or rules make."""
    facts = case.plain.axioms.facts(wording)
    cyclic = np.sort(facts.index.cyclic())
    if not len(cyclic):
        return
    rows, uppers = facts.by_kind[Kind.SUBSUMED].follow_all(cyclic)
    inside = facts.index.test(Kind.SUBSUMED, uppers, cyclic[rows]) & (uppers != cyclic[rows])
    lowers, uppers = cyclic[rows[inside]], uppers[inside]
    components = Representatives().merging(lowers, uppers)
    is_meant = np.zeros(len(lowers), np.bool_)
    if wording.equivalent:
        is_meant = case.plain.reasoner.axiom(wording.equivalent).test(lowers, uppers)
    synonyms = Representatives().merging(lowers[is_meant], uppers[is_meant])
    odd = lowers[synonyms.of(lowers) != synonyms.of(uppers)]
    evidence = partial(_why_cycle, case.plain, wording, Pairs.of(lowers, uppers))
    fault = Fault(case, WARNING, "cycle", evidence)
    for leader in np.unique(components.of(odd)).tolist():
        yield Batch(fault, components.members(ids_of(leader))[np.newaxis])


def _why_cycle(prover: RdfsProver, wording: Wording, links: Pairs, *members: int) -> Evidence:
    rows, uppers = links.follow_all(ids_of(*members))
    claims = [
        prover.axioms.pair(wording, Kind.SUBSUMED, members[row], upper)
        for row, upper in zip(rows.tolist(), uppers.tolist(), strict=True)
    ]
    named = members[:_MOST_NAMED]
    more = f" and {len(members) - len(named):,} more" if len(members) > len(named) else ""
    listed = ", ".join(["{}"] * len(named))
    return Evidence(f"{listed}{more} form a cycle, so they are equivalent", named, claims)


def undefined_types(case: Case, prover: RdfsProver) -> Iterator[Batch]:
    """Report the types that are not declared, not in the hierarchy, and no domain or range."""
    reasoner, plain = prover.reasoner, case.plain.reasoner
    typings = Premises(case.quads, (case.graph,)).relation(plain.with_subproperties(TYPE))
    types: Ids = typings.ends(backward=True)
    types = types[types & KIND == IRI]
    types = types[~reasoner.granules(CLASSES).test(case.groups.of(types))]
    for side in words.DOMAIN, words.RANGE:
        types = types[~plain.axiom(side).has(types, backward=True)]

    types = types[[str(term) not in _BUILT_IN for term in case.terms.decode_all(types)]]
    # For each type, a predicate that says more of it than what it is an instance of.
    described = np.zeros_like(types)
    stated = Premises(case.quads, (case.graph, *case.schema))
    for predicate in np.setdiff1d(stated.predicates, plain.with_subproperties(TYPE)).tolist():
        described[stated.relation([predicate]).has(types)] = predicate

    def evidence(class_: int) -> Evidence:
        instances = typings.image(ids_of(class_), backward=True)
        facts, lack = [(int(instances[0]), TYPE, class_)], "is not defined"
        if predicate := int(described[types.searchsorted(class_)]):
            value = int(stated.relation([predicate]).image(ids_of(class_))[0])
            facts, lack = [*facts, (class_, predicate, value)], "is not described as a class"
        count = f"{len(instances):,} instance{'s' * (len(instances) != 1)}"
        claims = [sure(case.plain.axioms.spelled(fact)) for fact in facts]
        return Evidence(f"{{}} has {count}, but {lack}", (class_,), claims)

    yield Batch.of(Fault(case, WARNING, "undefined-type", evidence), types[described == 0])
    yield Batch.of(Fault(case, WARNING, "not-a-class", evidence), types[described != 0])
