"""Picks out the inferred triples that tell a reader nothing."""

from __future__ import annotations

import numpy as np
from rdflib.namespace import OWL, RDFS

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.storage.ids import BLANK, KIND, Mask, O, P, Rows, S
from rdflib_granule.storage.terms import TermDictionary


def is_blank_type(rows: Rows, _: TermDictionary) -> Mask:
    """Tell which triples give something a class that has no name."""
    found: Mask = (rows[:, P] == words.TYPE) & (rows[:, O] & KIND == BLANK)
    return found


def is_trivial(rows: Rows, terms: TermDictionary) -> Mask:
    """Tell which triples would hold of any term: of itself, or of the top or the bottom class."""
    subjects, predicates, objects = rows[:, S], rows[:, P], rows[:, O]
    equalities = words.EQUIVALENT_CLASS, words.EQUIVALENT_PROPERTY, terms.find(OWL.sameAs)
    found: Mask = (subjects == objects) & np.isin(predicates, (*words.SUBSUMPTIONS, *equalities))
    is_top = np.isin(objects, (words.THING, terms.find(RDFS.Resource)))
    found |= is_top & np.isin(predicates, (words.TYPE, words.SUB_CLASS_OF))
    found |= (subjects == words.NOTHING) & (predicates == words.SUB_CLASS_OF)
    has_bottom = (subjects == words.NOTHING) | (objects == words.NOTHING)
    found |= has_bottom & (predicates == words.DISJOINT_WITH)
    return found
