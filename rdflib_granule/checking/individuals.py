"""Individuals in disjoint classes, and pairs of them in disjoint properties."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from rdflib_granule.checking.findings import ERROR, Batch, Evidence, Fault
from rdflib_granule.checking.unsatisfiable import HierarchyCheck, disjoint_ends
from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.relation import union_of
from rdflib_granule.entailment.vocabulary import NOTHING, TYPE
from rdflib_granule.hierarchy import Kind
from rdflib_granule.proofs.claims import sure
from rdflib_granule.storage.ids import Ids, distinct_packed, ids_of, joined, pack, rows_of, unpack


def in_disjoint_classes(classes: HierarchyCheck) -> Batch:
    direct, index = classes.prover.reasoner.types.direct, classes.facts.index
    suspect = union_of([index.descendants(disjoint_ends(classes.facts)), classes.empty.ids])
    rows, members = direct.follow_all(suspect, backward=True)
    members, types = unpack(distinct_packed(pack(members, suspect[rows])))
    faulty = [members[classes.empty.test(types)]]
    # The types of an individual lie side by side, so each gap gives more of their pairs.
    firsts, gap = np.arange(len(members)), 0
    while len(firsts):
        gap += 1
        firsts = firsts[firsts + gap < len(members)]
        firsts = firsts[members[firsts] == members[firsts + gap]]
        pairs = pack(types[firsts], types[firsts + gap])
        sorts = distinct_packed(pairs)
        clashing = sorts[index.test(Kind.DISJOINT, *map(np.ascontiguousarray, unpack(sorts)))]
        faulty.append(members[firsts[np.isin(pairs, clashing)]])
    fault = Fault(classes.case, ERROR, "disjoint-classes", partial(_why_in_both, classes))
    return Batch.of(fault, union_of([classes.case.groups.of(joined(faulty))]))


def _why_in_both(classes: HierarchyCheck, individual: int) -> Evidence:
    prover, index = classes.prover, classes.facts.index
    types: Ids = prover.reasoner.types.image(ids_of(individual))
    if NOTHING in types:
        claim = sure(prover.find((individual, TYPE, NOTHING)))
        return Evidence("{} is in {}, which is empty", (individual, NOTHING), [claim])
    a = int(np.intersect1d(types, index.partners(Kind.DISJOINT, types))[0])
    b = int(np.intersect1d(types, index.partners(Kind.DISJOINT, ids_of(a)))[0])
    facts = (individual, TYPE, a), (individual, TYPE, b), (a, words.DISJOINT_WITH, b)
    claims = [sure(prover.find(fact)) for fact in facts]
    return Evidence("{} is in {} and {}, which are disjoint", (individual, a, b), claims)


def in_disjoint_properties(properties: HierarchyCheck) -> Iterator[Batch]:
    named, index = properties.prover.reasoner.named, properties.facts.index
    used = {each for each in disjoint_ends(properties.facts).tolist() if named(each).size}
    fault = Fault(properties.case, ERROR, "disjoint-properties", partial(_why_linked, properties))
    for p in sorted(used):
        for q in sorted(used.intersection(index.partners(Kind.DISJOINT, ids_of(p)).tolist())):
            fewer, more = sorted((named(p), named(q)), key=lambda relation: relation.size)
            for subjects, objects in fewer.scan() if p <= q else ():
                both = more.test(subjects, objects)
                yield Batch(fault, rows_of(subjects[both], objects[both], p, q))


def _why_linked(properties: HierarchyCheck, subject: int, obj: int, p: int, q: int) -> Evidence:
    facts = (subject, p, obj), (subject, q, obj), (p, words.PROPERTY_DISJOINT_WITH, q)
    claims = [sure(properties.prover.find(fact)) for fact in facts]
    template = "{} is linked to {} by {} and {}, which are disjoint"
    return Evidence(template, (subject, obj, p, q), claims)
