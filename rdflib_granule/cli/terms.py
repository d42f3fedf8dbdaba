"""Reads the terms that people type: IRIs, prefixed names, OBO's CURIEs and labels."""

import re
from collections import defaultdict
from difflib import SequenceMatcher, get_close_matches
from itertools import cycle, islice
from typing import Any, Final

from rdflib import OWL, RDF, RDFS, Graph, Literal, URIRef

from rdflib_granule.cli.terminal import complain
from rdflib_granule.entailment.any_graph import snapshot_of
from rdflib_granule.entailment.labels import StatedLabels
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.vocabulary import GR
from rdflib_granule.errors import InvalidArgument, QueryError
from rdflib_granule.files.obo.identifiers import expand_curie
from rdflib_granule.lazy import lazy
from rdflib_granule.short_names import ShortNames, iri_named, local_name, prefixes_of, with_label
from rdflib_granule.sparql.algebra import Triple
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.sparql.parsing import parse_query
from rdflib_granule.storage.ids import IRI, KIND, joined

#: Keeps the search for a near miss to about a second.
_MOST_COMPARED: Final = 100_000
_MOST_SHOWN: Final = 5
_OBJECTS_SAMPLED: Final = 1000
_TOKEN: Final = re.compile(r"""(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')\S*|\S+""")
_QUOTED: Final = re.compile(r"""(["'])((?:(?!\1)[^\\]|\\["'\\])*)\1""")
_NAME: Final = re.compile(r"<[^<>]*>|(?!(?:true|false)$)(?:[^\W\d_]|:)[\w.:-]*")
#: Their objects are never literals, even in a graph that does not use them.
_BETWEEN_TERMS: Final = {
    *(RDF.type, RDFS.subClassOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range),
    *(OWL.equivalentClass, OWL.disjointWith, OWL.equivalentProperty, OWL.propertyDisjointWith),
    *(OWL.inverseOf, OWL.sameAs, OWL.differentFrom),
}
_ABSOLUTE: Final = re.compile(r"<.*>|[A-Za-z][\w+.-]*://\S*|(?:urn|mailto|tag):\S+")


def resolved(names: list[str], graphs: list[Graph]) -> list[URIRef]:
    """Read each name in its own graph, or all of them in the only one."""
    return [terms.iri(name) for name, terms in zip(names, cycle(map(TypedTerms, graphs)))]


class TypedTerms:
    """Finds what was typed among the terms of a graph."""

    def __init__(self, graph: Graph) -> None:
        self._graph, self._prefixes = graph, {"gr": str(GR), **prefixes_of(graph)}
        self._snapshot, self._graph_id = snapshot_of(graph)
        self._labels = StatedLabels(self._snapshot, self._graph_id)
        self._short_names = ShortNames(sorted(self._prefixes.items()))

    def iri(self, name: str) -> URIRef:
        """An IRI need not be in the graph, but anything else raises `InvalidArgument` if not."""
        if found := self._named(name) or self._labelled(name):
            return found
        near = self._near_miss(name)
        if not self._is_iri(name) and (near or ":" not in name):
            raise _unknown(name, near)
        if near:
            complain(f"{name} is not in the data; did you mean {near}?")
        return URIRef(iri_named(name, self._prefixes))

    def triple(self, text: str) -> Any:
        """Read one triple in SPARQL's syntax, in which a CURIE or a label may stand for an IRI."""
        spelt = text
        if len(tokens := _TOKEN.findall(text.rstrip().removesuffix("."))) == 3:
            subject = self._spelt(tokens[0])
            predicate = "a" if tokens[1] == "a" else self._spelt(tokens[1])
            is_literal = not _NAME.fullmatch(tokens[2]) and self._takes_literals(predicate)
            terms = [subject, predicate, tokens[2] if is_literal else self._spelt(tokens[2])]
            spelt = text if terms == tokens else " ".join(terms)
        expected = f"--triple takes one triple of IRIs and literals, not {text!r}"
        try:
            query = parse_query(f"ASK {{ {spelt}\n}}", self._prefixes)
        except QueryError as error:
            raise InvalidArgument(f"{expected}: {error}") from error
        triples = [node for node in walk(query) if isinstance(node, Triple)]
        if len(triples) != 1 or not all(isinstance(term, URIRef | Literal) for term in triples[0]):
            raise InvalidArgument(expected)
        return triples[0]

    def _spelt(self, token: str) -> str:
        """Put an IRI in place of a CURIE or a label, and leave the rest to the parser."""
        if _NAME.fullmatch(token):
            iri = self.iri(token)
            return token if str(iri) == iri_named(token, self._prefixes) else f"<{iri}>"
        quoted = _QUOTED.fullmatch(token)
        text = re.sub(r"\\(.)", r"\1", quoted[2]) if quoted else token
        if found := self._labelled(text):
            return f"<{found}>"
        if quoted and not self._snapshot.terms.find(Literal(text)):
            raise _unknown(text, self._near_miss(text))
        return token

    def _takes_literals(self, predicate: str) -> bool:
        iri = RDF.type if predicate == "a" else URIRef(iri_named(predicate, self._prefixes))
        if iri in _BETWEEN_TERMS or iri.startswith(GR):
            return False
        sample = list(islice(self._graph.objects(None, iri), _OBJECTS_SAMPLED))
        return not sample or any(isinstance(each, Literal) for each in sample)

    def _named(self, name: str) -> URIRef | None:
        readings = map(URIRef, (iri_named(name, self._prefixes), expand_curie(name, {})))
        return next(filter(self._snapshot.terms.find, readings), None)

    @lazy
    def _by_label(self) -> dict[str, dict[URIRef, set[str]]]:
        """The terms and their labels, by the label in lower case and without underscores."""
        found: dict[str, dict[URIRef, set[str]]] = defaultdict(dict)
        for term, label in self._labels:
            found[_folded(label)].setdefault(term, set()).add(str(label))
        return found

    def _labelled(self, text: str) -> URIRef | None:
        """Prefer the same letter case, and then terms that are not deprecated."""
        if self._is_iri(text):
            return None
        alike = self._by_label.get(_folded(text), {})
        terms = [term for term, labels in alike.items() if text in labels] or list(alike)
        current = [t for t in terms if (t, OWL.deprecated, Literal(True)) not in self._graph]
        if len(terms := current or terms) > 1:
            some = ", ".join(map(self._short, sorted(terms)[:_MOST_SHOWN]))
            raise InvalidArgument(f"{len(terms)} terms are labelled {text!r}; give one: {some}")
        return next(iter(terms), None)

    def _is_iri(self, name: str) -> bool:
        prefix, colon, _ = name.partition(":")
        return bool(_ABSOLUTE.fullmatch(name) or (colon and prefix in self._prefixes))

    def _near_miss(self, name: str) -> str | None:
        """Compare without namespaces, which would make all of an ontology's names look alike."""
        stated = Reasoner(self._snapshot.contents.quads, self._graph_id)
        ids = joined([stated.predicates(), stated.nodes.ids])
        iris = self._snapshot.terms.decode_all(ids[ids & KIND == IRI][:_MOST_COMPARED])
        known = {local_name(iri).casefold(): iri for iri in iris}
        if self._is_iri(name):
            wanted = local_name(iri_named(name, self._prefixes))
        else:
            wanted = name.replace(":", "_")
            for label, terms in islice(self._by_label.items(), _MOST_COMPARED):
                known[label] = min(terms)
        if not (close := get_close_matches(wanted.casefold(), known, cutoff=0.75)):
            return None
        # Of equally near names, difflib puts the last first, and CL:000084 would be CL:2000084.
        best = max(
            sorted(close), key=lambda each: SequenceMatcher(a=each, b=wanted.casefold()).ratio()
        )
        return with_label(self._short(known[best]), self._labels.informative(known[best]))

    def _short(self, iri: URIRef) -> str:
        return self._short_names.shorten(iri) or f"<{iri}>"


def _unknown(name: str, near: str | None) -> InvalidArgument:
    advice = f"; did you mean {near}?" if near else ""
    return InvalidArgument(f"no term has the name or the label {name!r}{advice}")


def _folded(label: str) -> str:
    return label.casefold().replace("_", " ")
