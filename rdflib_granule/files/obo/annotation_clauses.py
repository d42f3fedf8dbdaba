"""Translates the clauses of OBO that carry no logic. None of them is refused."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import date
from typing import Final

from rdflib.namespace import XSD

from rdflib_granule.files.obo import stanzas, tags
from rdflib_granule.files.obo.functional_text import FALSE, TRUE, annotation, literal
from rdflib_granule.files.obo.identifiers import ANNOTATION, Identifiers
from rdflib_granule.files.obo.stanzas import Clause, Qualifiers, Xref, unescaped, unquoted
from rdflib_granule.files.problems import Notices

_ISO_DATE: Final = re.compile(
    r"(\d{4}-\d\d-\d\d)([T ]([01]\d|2[0-4]):[0-5]\d(:[0-5]\d(\.\d+)?)?)?(Z|[-+]\d\d(:?\d\d)?)?"
)
_HEADER_DATE: Final = re.compile(r"\d\d:\d\d:\d{4} \d\d:\d\d")
_BAD_DATE: Final = "a malformed date is kept as text"
_STRING, *_DATES = (f"<{each}>" for each in (XSD.string, XSD.date, XSD.dateTime))
_BOOLEANS: Final = {"true": TRUE, "false": FALSE}


def _is_date(text: str) -> bool:
    if match := _ISO_DATE.fullmatch(text):
        with suppress(ValueError):
            return bool(date.fromisoformat(match[1]))
    return False


class AnnotationClauses:
    def __init__(self, ids: Identifiers, notices: Notices) -> None:
        self._ids, self._notices = ids, notices

    def parts(self, clause: Clause) -> tuple[str, str, str]:
        """Give a clause's property, its value, and the annotations of that statement."""
        line, tag, value, qualifiers = clause
        notes = self.notes(qualifiers) if qualifiers else ""
        if tag in tags.XREFS:
            xref = stanzas.xref_of(value, line, self._notices)
            return self._ids.tag("xref"), literal(xref.id), notes + self._about(xref)
        if tag in tags.SYNONYMS or tag in tags.DEFINITIONS:
            return self._cited(clause, notes)
        if tag == "property_value" and len(words := stanzas.words_of(value)) > 1:
            property_ = self._ids.entity(ANNOTATION, unquoted(words[0]))
            return property_, self._property_value(words[1:], line), notes
        return self._ids.tag(tag), self._value(tag, value, line), notes

    def notes(self, qualifiers: Qualifiers) -> str:
        pairs = (pair for pair in qualifiers if pair[0] not in tags.LOGICAL_QUALIFIERS)
        return "".join(self._said(*pair) for pair in pairs)

    def _said(self, tag: str, text: str, notes: str = "") -> str:
        return annotation(self._ids.tag(tag), literal(text), notes)

    def _value(self, tag: str, value: str, line: int) -> str:
        text, notice = unescaped(value), self._notices.add
        if tag in tags.REFERENCES:
            if len(stanzas.words_of(value)) == 1:
                return self._ids.iri(text)
            notice("an annotation that should name one id is kept as text", line, text)
        elif tag in tags.BOOLEANS:
            if text.lower() in _BOOLEANS:
                return _BOOLEANS[text.lower()]
            notice("an annotation that should be true or false is kept as text", line, text)
        elif tag == "property_value":
            notice("a property_value without a value is kept as text", line, text)
        elif tag in ("creation_date", "date") and not (
            _is_date(text) or _HEADER_DATE.fullmatch(text)
        ):
            notice(_BAD_DATE, line, text)
        return literal(text)

    def _about(self, xref: Xref) -> str:
        label = "" if xref.description is None else self._said("name", xref.description)
        return label + self.notes(xref.qualifiers) if xref.qualifiers else label

    def _cited(self, clause: Clause, notes: str) -> tuple[str, str, str]:
        ids, tag = self._ids, clause.tag
        text, words, xrefs = stanzas.cited(clause, self._notices)
        notes += "".join(self._said("xref", xref.id, self._about(xref)) for xref in xrefs)
        if tag in tags.SYNONYMS:
            has_scope = bool(words) and words[0].upper() in tags.SCOPES
            tag = words.pop(0).upper() if has_scope else tags.SYNONYMS[tag]
            # A lone word is as likely a misspelt scope as a type.
            if len(words) == 1 and (has_scope or clause.tag != "synonym"):
                notes += annotation(ids.tag("has_synonym_type"), ids.iri(unescaped(words.pop())))
        if words:
            rest = unescaped(" ".join(words))
            self._notices.add("words after a quoted text are kept as a comment", clause.line, rest)
            notes += self._said("comment", rest)
        return ids.tag(tag), literal(text), notes

    def _property_value(self, words: list[str], line: int) -> str:
        """Read an id, or a text and its datatype."""
        if len(words) == 1:
            text = unquoted(words[0])
            return literal(text) if stanzas.is_quoted(words[0]) else self._ids.iri(text)
        is_typed = ":" in words[-1] and '"' not in words[-1]
        text = unquoted(" ".join(words[:-1] if is_typed else words))
        if len(words) > 2 or not is_typed:
            self._notices.add("a property_value with stray quotes or words is kept", line, text)
        datatype = self._ids.iri(unescaped(words[-1])) if is_typed else _STRING
        if datatype in _DATES and not _is_date(text):
            self._notices.add(_BAD_DATE, line, text)
            return literal(text)
        return literal(text) if datatype == _STRING else f"{literal(text)}^^{datatype}"
