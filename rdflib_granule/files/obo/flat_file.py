"""Reads OBO 1.0 to 1.4: the relations first, since other clauses name them by their shorthands."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final
from urllib.parse import urljoin

import numpy as np

from rdflib_granule.files.obo import stanzas, tags
from rdflib_granule.files.obo.annotation_clauses import AnnotationClauses
from rdflib_granule.files.obo.functional_text import (
    TRUE,
    annotation,
    assertion,
    construct,
    literal,
    ontology_id,
    rows_of,
)
from rdflib_granule.files.obo.identifiers import (
    ANNOTATION,
    CLASS,
    INDIVIDUAL,
    OBO,
    RELATION,
    Identifiers,
    bracketed,
)
from rdflib_granule.files.obo.logical_clauses import LogicalClauses, ids_of, is_true
from rdflib_granule.files.obo.stanzas import Clause, Stanza, unescaped, unquoted, words_of
from rdflib_granule.files.owl.functional import read_embedded
from rdflib_granule.files.problems import BeyondLimit, Notices, Unreadable
from rdflib_granule.files.scanning import Destination, Document
from rdflib_granule.files.size_limits import check_size
from rdflib_granule.files.text import Text

_KINDS: Final = {"Term": CLASS, "Instance": INDIVIDUAL}
_SUBPROPERTIES: Final = ("subsetdef", "synonymtypedef")
#: The tags of the header that are no annotations of the ontology.
_DIRECTIVES: Final = {"ontology", "idspace", "import", "owl-axioms", *_SUBPROPERTIES}


def read_obo(text: Text, target: Destination) -> Document:
    check_size(text)
    content = b"".join([b"\n", *text.checked()]).replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    obo = _FlatFile(content)
    blocks = [rows_of(obo.ontology, list(obo.header(target.base)), obo.axioms(), target)]
    warnings = list(obo.notices)
    for clause in obo.tagged("owl-axioms"):
        embedded = _embedded(clause, obo.ontology, target)
        blocks.append(embedded.rows)
        warnings += [f"line {clause.line}: in owl-axioms, {each}" for each in embedded.warnings]
    rows = np.concatenate(blocks) if blocks[1:] else blocks[0]
    return Document(rows, {"obo": OBO, **obo.idspaces}, warnings)


def _embedded(clause: Clause, ontology: str, target: Destination) -> Document:
    try:
        return read_embedded(unescaped(clause.value), target, ontology_id(ontology, target))
    except Unreadable as error:
        raise Unreadable(f"in owl-axioms, at its {error}", clause.line, 1) from error
    except BeyondLimit as error:
        raise BeyondLimit(f"line {clause.line}: in owl-axioms, {error}") from error


class _FlatFile:
    def __init__(self, content: bytes) -> None:
        self._content, self.notices = content, Notices()
        self._header = stanzas.clauses_of(next(stanzas.stanzas_of(content)), self.notices)
        self._name = self._setting("ontology")
        self.ontology = _ontology_iri(self._name) if self._name else bracketed(f"{OBO}TEMP")
        self.idspaces = dict(map(_idspace, self.tagged("idspace")))
        self._ids = Identifiers(self._name or "TEMP", self.idspaces)
        self._annotations = AnnotationClauses(self._ids, self.notices)
        self._logic = LogicalClauses(self._ids, self._annotations)
        self._typedefs = self._read_typedefs()
        self._has_namespace: dict[str, bool] = {}

    def tagged(self, *wanted: str) -> list[Clause]:
        return [each for each in self._header if each.tag in wanted and each.value]

    def _setting(self, tag: str) -> str | None:
        return next((unescaped(each.value) for each in self.tagged(tag)), None)

    def _read_typedefs(self) -> dict[str, list[Clause]]:
        typedefs: dict[str, list[Clause]] = {}
        for stanza in stanzas.stanzas_of(self._content):
            if stanza.kind == "Typedef":
                id_, clauses = self._identified(stanza)
                typedefs.setdefault(id_, []).extend(clauses)
        flags = {"is_metadata_tag": self._logic.metadata, "is_class_level": self._logic.class_level}
        for id_, clauses in typedefs.items():
            if ":" not in id_ and (full := _full_id(clauses)):
                self._ids.shorthands[id_] = full
            for clause in clauses:
                if clause.tag in flags and is_true(clause):
                    flags[clause.tag].add(self._ids.iri(id_))
        return typedefs

    def header(self, base: str) -> Iterator[str]:
        if self._name and (version := self._setting("data-version")):
            yield _version_iri(self._name, version)
        for clause in self.tagged("import"):
            # An import is an IRI, a path from this file, or the id of an ontology.
            name = unescaped(clause.value)
            iri = bracketed(urljoin(base, name)) if "." in name else _ontology_iri(name)
            yield construct("Import", iri)
        for clause in self._header:
            line, tag, value, _ = clause
            if tag in tags.LOGICAL:
                raise Unreadable(f"{tag}: a `[Term]` line must come first", line, 1)
            if tag.startswith("treat-xrefs-as-"):
                self.notices.add("a macro is kept as an annotation, and not expanded", line, tag)
            if tag == "data-version":
                if not self._name:
                    yield annotation(self._ids.iri("owl:versionInfo"), literal(unescaped(value)))
            elif tag not in _DIRECTIVES:
                yield annotation(*self._annotations.parts(clause))

    def axioms(self) -> Iterator[str]:
        ids = self._ids
        for clause in self.tagged(*_SUBPROPERTIES):
            yield from self._subproperty(clause)
        for stanza in stanzas.stanzas_of(self._content):
            if stanza.kind in _KINDS:
                # A line that is repeated states its axiom once.
                yield from dict.fromkeys(
                    self._entity(_KINDS[stanza.kind], *self._identified(stanza))
                )
            elif stanza.kind not in ("", "Typedef"):
                self.notices.add("an unknown kind of stanza is left out", stanza.line, stanza.kind)
        for id_, clauses in self._typedefs.items():
            kind = ANNOTATION if ids.iri(id_) in self._logic.metadata else RELATION
            yield from dict.fromkeys(self._entity(kind, id_, clauses))
            if id_ in ids.shorthands:
                yield assertion(ids.iri(id_), ids.tag("shorthand"), literal(id_))
        if namespace := self._setting("default-namespace"):
            said = ids.tag("namespace"), literal(namespace)
            yield from (
                assertion(iri, *said) for iri, has in self._has_namespace.items() if not has
            )
        yield from self._logic.definitions(self._setting("logical-definition-view-relation"))
        yield from ids.declarations()

    def _subproperty(self, clause: Clause) -> Iterator[str]:
        """Declare a subset or a type of synonym."""
        ids, (id_, *words) = self._ids, words_of(clause.value)
        subject = ids.entity(ANNOTATION, unquoted(id_))
        notes = self._annotations.notes(clause.qualifiers)
        yield construct("SubAnnotationPropertyOf", notes, subject, ids.tag(clause.tag))
        if clause.tag == "synonymtypedef" and words and words[-1] in tags.SCOPES:
            yield assertion(subject, ids.tag("scope"), ids.tag(words.pop()))
        if len(words) != 1 or not stanzas.is_quoted(words[0]):
            self.notices.add(
                "a subset or synonym type lacks a quoted description", clause.line, id_
            )
        if words:
            property_ = ids.tag("comment" if clause.tag == "subsetdef" else "name")
            yield assertion(subject, property_, literal(unquoted(" ".join(words))))

    def _identified(self, stanza: Stanza) -> tuple[str, list[Clause]]:
        clauses = stanzas.clauses_of(stanza, self.notices)
        ids = [each for each in clauses if each.tag == "id"]
        if len(ids) != 1:
            line = ids[1].line if ids else stanza.line
            raise Unreadable(f"a [{stanza.kind}] needs one id, and has {len(ids)}", line, 1)
        return ids_of(ids[0], 1)[0], clauses

    def _entity(self, kind: str, id_: str, clauses: list[Clause]) -> Iterator[str]:
        subject, notice = self._ids.entity(kind, id_), self.notices.add
        self._has_namespace.setdefault(subject, False)
        for clause in clauses:
            line, tag, value, _ = clause
            if tag in tags.LOGICAL and tag != "id":
                if (axioms := self._logic.axioms(kind, subject, clause)) is not None:
                    yield from axioms
                    continue
                if tag not in tags.CHARACTERISTICS or is_true(clause):
                    notice("a clause that OWL has no axiom for is kept as text", line, tag)
            elif tag == "namespace":
                self._has_namespace[subject] = True
            elif tag == "alt_id" and len(words_of(value)) == 1:
                yield from self._merged(self._ids.entity(kind, unescaped(value)), subject)
            elif tag not in tags.KNOWN:
                notice("an unknown tag is kept as an annotation", line, tag)
            yield assertion(subject, *self._annotations.parts(clause))

    def _merged(self, old: str, new: str) -> Iterator[str]:
        """An alternative id names an obsolete entity, whose reason is "terms merged"."""
        ids = self._ids
        yield assertion(old, ids.tag("is_obsolete"), TRUE)
        yield assertion(old, ids.tag("replaced_by"), new)
        yield assertion(old, ids.tag(f"{OBO}IAO_0000231"), f"<{OBO}IAO_0000227>")


def _ontology_iri(name: str) -> str:
    return bracketed(name if ":" in name else f"{OBO}{name}.owl")


def _version_iri(name: str, version: str) -> str:
    """Where a version IRI does not fit the usual form, the OWL API writes it, or its whole path."""
    if "://" in version:
        return bracketed(version)
    return bracketed(
        OBO + (version if version.endswith(".owl") else f"{name}/{version}/{name}.owl")
    )


def _idspace(clause: Clause) -> tuple[str, str]:
    words = words_of(clause.value)
    if len(words) < 2 or ":" not in words[1]:
        raise clause.broken("expected a prefix and an IRI")
    return unescaped(words[0]), bracketed(unquoted(words[1]))[1:-1]


def _full_id(typedef: list[Clause]) -> str | None:
    """The xref that a relation's shorthand stands for: its last of RO or BFO, or else its first."""
    xrefs = (stanzas.xref_of(each.value, 0, Notices()).id for each in typedef if each.tag == "xref")
    ids = [each for each in xrefs if ":" in each and " " not in each]
    preferred = [each for each in ids if each.startswith(("RO:", "BFO:"))]
    return next(iter(preferred[-1:] + ids), None)
