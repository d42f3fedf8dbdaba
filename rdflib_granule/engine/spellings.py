"""Matches a query's literal with the other stored spellings of the same literal.

In SPARQL `"a"` and `"a"^^xsd:string` are one term, though a store may hold both. And rdflib
rewrites literals as it makes them, `"01"` to `"1"`, so a literal that a request spells also finds
that normal form. A literal that is joined from the data does not.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Final

import numpy as np
from rdflib.namespace import XSD
from rdflib.term import Literal, XSDToPython

from rdflib_granule.entailment.combinators import Filtered, Inverse
from rdflib_granule.entailment.relation import Matches, Relation
from rdflib_granule.storage.ids import Ids, Mask, is_literal
from rdflib_granule.storage.lexical import has_typed_strings, respelled
from rdflib_granule.storage.normalization import may_be_normalized
from rdflib_granule.storage.terms import TermDictionary

#: From the id of a literal to that of its normal form.
NormalForms = Mapping[int, int]

_NONE: Final[NormalForms] = MappingProxyType({})
_STRING, _BOOLEAN, _DECIMAL = XSD.string, XSD.boolean, XSD.decimal
# Texts that rdflib leaves as they are, which spares asking it.
_NORMAL: Final = {
    XSD.integer: "0|-?[1-9][0-9]*",
    _DECIMAL: r"-?(0|[1-9][0-9]*)(\.[0-9]+)?",
    _BOOLEAN: "true|false",
    XSD.date: "[0-9]{4}-[0-9]{2}-[0-9]{2}",
    _STRING: "(?s).*",
}
_IS_NORMAL: Final = {str(name): re.compile(texts).fullmatch for name, texts in _NORMAL.items()}
# rdflib would write out every zero of such a decimal.
_HUGE_EXPONENT: Final = re.compile(r"[eE][+-]?[\d_]{5}")


def normal_form(terms: TermDictionary, term: object) -> int:
    """Give the id of what rdflib makes of a literal, or zero if that is itself or is not stored."""
    if not isinstance(term, Literal) or (datatype := term.datatype) is None:
        return 0
    is_normal = _IS_NORMAL.get(str(datatype))
    if is_normal is not None and is_normal(term):
        return 0
    text = str(term)
    if datatype == _DECIMAL and _HUGE_EXPONENT.search(text):
        return 0
    # rdflib warns of a text that it cannot read, so it gets none.
    if datatype == _BOOLEAN and text.lower() not in ("true", "1"):
        readable = text if text == "0" else "false"
    else:
        readable = text
    try:
        (XSDToPython.get(datatype) or str)(readable)
        normal = Literal(readable, datatype=datatype, normalize=may_be_normalized())
    except Exception:  # noqa: BLE001 (each datatype's converter has errors of its own)
        return 0
    return 0 if str(normal) == text else terms.find(normal)


def found_by(terms: TermDictionary, term: object) -> tuple[int, ...]:
    """Give the ids of the stored terms that a term of a request finds: none, one or two."""
    if not isinstance(term, Literal) or term.language:
        found: tuple[int, ...] = (terms.find(term),)
    elif term.datatype is not None and term.datatype != _STRING:
        found = terms.find(term), normal_form(terms, term)
    elif has_typed_strings(terms):
        found = terms.find(Literal(str(term))), terms.find(Literal(str(term), datatype=_STRING))
    else:
        found = (terms.find(term if term.datatype is None else Literal(str(term))),)
    return tuple(filter(None, found))


def both_spellings(terms: TermDictionary, ids: Ids, forms: NormalForms = _NONE) -> tuple[Ids, Ids]:
    """Give the two ids that each id finds, which are mostly the same."""
    first = second = ids
    if has_typed_strings(terms):
        first, second = respelled(terms, ids, typed=False), respelled(terms, ids, typed=True)
    if forms:
        distinct, places = np.unique(second, return_inverse=True)
        second = np.array([forms.get(each, each) for each in distinct.tolist()], np.uint32)[places]
    return first, second


class _EitherSpelling(Filtered):
    """Finds an object by either spelling. Of a subject's two strings, it lists the plain one."""

    def __init__(self, whole: Relation, terms: TermDictionary, forms: NormalForms) -> None:
        super().__init__(whole)
        self._terms, self._forms = terms, forms

    def _keeps(self, subjects: Ids, objects: Ids) -> Mask:
        plain = respelled(self._terms, objects, typed=False)
        kept: Mask = plain == objects
        if len(typed := (~kept).nonzero()[0]):
            kept[typed] = ~self._whole.test(subjects[typed], plain[typed])
        return kept

    def test(self, subjects: Ids, objects: Ids) -> Mask:
        first, second = both_spellings(self._terms, objects, self._forms)
        found = self._whole.test(subjects, first)
        return found if (first == second).all() else found | self._whole.test(subjects, second)

    def has(self, keys: Ids, backward: bool = False) -> Mask:
        if not backward:
            return self._whole.has(keys)
        first, second = both_spellings(self._terms, keys, self._forms)
        return self._whole.has(first, backward) | self._whole.has(second, backward)

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        if not backward:
            yield from super().follow(keys)
            return
        first, second = both_spellings(self._terms, keys, self._forms)
        yield from self._whole.follow(first, backward)
        twinned = (first != second).nonzero()[0]
        for found, subjects in self._whole.follow(second[twinned], backward):
            rows = twinned[found]
            is_new = ~self._whole.test(subjects, first[rows])
            yield rows[is_new], subjects[is_new]

    def ends(self, backward: bool = False) -> Ids:
        return self._whole.ends(backward)


def either_object(whole: Relation, terms: TermDictionary, forms: NormalForms = _NONE) -> Relation:
    """Give a relation in which an object that is asked for is found by either spelling."""
    return _EitherSpelling(whole, terms, forms) if forms or has_typed_strings(terms) else whole


def either_subject(whole: Relation, terms: TermDictionary, forms: NormalForms = _NONE) -> Relation:
    """Give a relation that finds a subject by either spelling, for paths that go backward."""
    if not forms and not has_typed_strings(terms):
        return whole
    return Inverse(_EitherSpelling(Inverse(whole), terms, forms))


def with_respelled_starts(steps: Ids, terms: TermDictionary) -> Ids:
    """Add to (start, end) rows, so that a step from a string also leaves its other spelling."""
    parts, from_literals = [steps], steps[is_literal(steps[:, 0])]
    for starts in both_spellings(terms, from_literals[:, 0].copy()):
        # A spelling that no step ends at may have an id that only this query knows.
        is_new = (starts != from_literals[:, 0]) & np.isin(starts, steps[:, 1])
        parts.append(np.column_stack([starts, from_literals[:, 1]])[is_new])
    return np.concatenate(parts)
