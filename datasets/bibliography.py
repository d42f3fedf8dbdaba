"""An invented bibliography in DBLP's vocabulary, for the Sparqloscope queries.

A few people write much, a few streams (journals and conference series) publish much, and a few
papers have hundreds of authors. Some records are incomplete, so that negation has answers. A
million triples hold about 30,000 publications with 75,000 signatures, which are blank nodes.

    python -m datasets.bibliography bibliography.nt 1_000_000
"""

import random
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, count, islice
from pathlib import Path

from datasets.writing import (
    COMMENT,
    LABEL,
    OWL,
    RDFS,
    SUBCLASS_OF,
    TYPE,
    Triple,
    Vocabulary,
    command_line,
    skewed,
    typed,
    words,
    write_triples,
)

NAMESPACE = "https://dblp.org/rdf/schema#"
TERMS = "http://purl.org/dc/terms/"
BIBTEX = "http://purl.org/net/nknouf/ns/bibtex#"
_DBLP = Vocabulary(NAMESPACE)

SUBCLASSES = {
    "Publication": ("Article", "Inproceedings", "Incollection", "Book", "Editorship", "Informal"),
    "Signature": ("AuthorSignature", "EditorSignature"),
    "Creator": ("Person",),
    "Stream": ("Conference", "Journal"),
}
# Each property's domain, range and superproperty.
PROPERTIES = {
    "authoredBy": ("Publication", "Creator", "createdBy"),
    "editedBy": ("Publication", "Creator", "createdBy"),
    "subStream": ("Stream", "Stream", "relatedStream"),
    "successorStream": ("Stream", "Stream", "relatedStream"),
    # The queries spell it so.
    "predeccessorStream": ("Stream", "Stream", "relatedStream"),
}

# Each kind of publication, its BibTeX type and its share in hundredths.
_KINDS = (
    ("Inproceedings", "Inproceedings", 46),
    ("Article", "Article", 38),
    ("Informal", "Misc", 9),
    ("Incollection", "Incollection", 3),
    ("Book", "Book", 2),
    ("Editorship", "Proceedings", 2),
)
# The queries' thresholds suppose that 50% have two creators or more, 30% three and 5% seven.
_TEAM_SIZES = [1] * 50 + [2] * 20 + [3] * 11 + [4] * 7 + [5] * 4 + [6] * 3 + [7] * 5
_LARGEST_TEAM = 300
_LARGEST_FAMILY = 40

_GIVEN_NAMES = words(
    "Maria, David, Wei, Anna, Michael, Colin, Yuki, José, Cora, Priya, Ahmed, Søren, Camille, "
    "Łukasz, Inês, Ōtarō, Zoë, François, Olga, Kwame, Conrad, Björn, Noor, Tomáš"
)
# Names with a language tag. SPARQL leaves open whether tagged strings sort among or after the
# others, so the greatest name is one of these and the least is not.
_ROMANIZED = {"Wei", "Yuki", "Ōtarō"}
_FAMILY_NAMES = words(
    "Wang, Smith, Silva, Müller, García, Kumar, Tanaka, Nguyễn, Rossi, Kowalska, Novák, Cohen, "
    "Okafor, Costa, Comeau, Lacombe, Ivanova, Öztürk, Jensen, Park, Haddad, Newcomb, O'Brien, "
    "Papadopoulos"
)
_OPENINGS = words(
    "Towards, On, Efficient, Learning, Computing, Comparing, Scalable, A survey of, Combining, "
    "Robust, Constrained, Characterizing, Revisiting, Naïve, a priori, λ-typed, Compact, "
    "Approximate, Causal"
)
_QUALITIES = words(
    "distributed, neural, parallel, complete, dynamic, random, secure, incomplete, sparse, "
    "temporal, succinct, Bézier, Gödel-style, commutative, federated, quantum, O(n²), low-power, "
    "semantic"
)
_TOPICS = words(
    "networks, graphs, data, queries, compilers, models, cameras, automata, protocols, indexes, "
    "games, recommenders, proofs, schedules, ontologies, communities, circuits, media, algebra, "
    "漢字 corpora"
)


def triples(size: int, seed: int = 0) -> Iterator[Triple]:
    """Exactly `size` distinct triples: the schema, the streams, the people, and publications."""
    library = _Library(size, random.Random(seed))
    return islice(chain(schema(), library.streams(), library.people(), library.papers()), size)


def write(path: Path | str, size: int, seed: int = 0) -> None:
    """Write `triples` as N-Triples (.nt) or Turtle (.ttl)."""
    write_triples(path, triples(size, seed), {"dblp": NAMESPACE})


def schema() -> Iterator[Triple]:
    ontology = f"<{NAMESPACE[:-1]}>"
    yield ontology, TYPE, f"<{OWL}Ontology>"
    for name in ("title", "abstract", "description", "creator", "license"):
        yield ontology, f"<{TERMS}{name}>", f'"The {name} of an invented bibliography"@en'
    yield ontology, f"<{TERMS}modified>", typed("2024-06-14", "date")
    yield ontology, f"<{OWL}versionInfo>", '"2"'
    yield ontology, f"<{OWL}versionIRI>", f"<{NAMESPACE[:-1]}-2>"
    yield ontology, f"<{OWL}priorVersion>", f"<{NAMESPACE[:-1]}-1>"
    yield f"<{RDFS}Class>", TYPE, f"<{RDFS}Class>"
    for parent, children in SUBCLASSES.items():
        for name in (parent, *children):
            yield getattr(_DBLP, name), TYPE, f"<{RDFS}Class>"
            yield getattr(_DBLP, name), COMMENT, f'"The class {name}."@en'
        for name in children:
            yield getattr(_DBLP, name), SUBCLASS_OF, getattr(_DBLP, parent)
    for name, values in PROPERTIES.items():
        for axiom, value in zip(("domain", "range", "subPropertyOf"), values, strict=True):
            yield getattr(_DBLP, name), f"<{RDFS}{axiom}>", getattr(_DBLP, value)
    yield _DBLP.Person, f"<{OWL}equivalentClass>", "<http://xmlns.com/foaf/0.1/Person>"
    yield _DBLP.createdBy, f"<{OWL}equivalentProperty>", f"<{TERMS}creator>"
    yield _DBLP.successorStream, f"<{OWL}inverseOf>", _DBLP.predeccessorStream


class _Library:
    """The streams and people of one bibliography, and as many publications as are asked for."""

    def __init__(self, size: int, rng: random.Random) -> None:
        self.rng, self._skewed = rng, partial(skewed, rng)
        # One query starts from this conference.
        self.venues = ["<https://dblp.org/streams/conf/damp>"] + [
            f"<https://dblp.org/streams/{'journals' if number % 3 == 0 else 'conf'}/s{number}>"
            for number in range(1, max(size // 1500, 3 * _LARGEST_FAMILY))
        ]
        self.persons = [
            (f"<https://dblp.org/pid/{number % 400}/{number}>", self._name(number))
            for number in range(max(size // 70, 50))
        ]

    def streams(self) -> Iterator[Triple]:
        """Streams are related only within a family, which keeps the closure linear in size."""
        start, members = 0, _LARGEST_FAMILY
        while family := self.venues[start : start + members]:
            for stream in family:
                yield from self._stream(stream)
            yield from self._relations(family)
            start += members
            members = min(int(self.rng.paretovariate(0.9)), _LARGEST_FAMILY)

    def people(self) -> Iterator[Triple]:
        for person, name in self.persons:
            yield person, TYPE, _DBLP.Creator
            yield person, TYPE, _DBLP.Person
            yield person, LABEL, name
            yield person, _DBLP.primaryCreatorName, name

    def papers(self) -> Iterator[Triple]:
        kinds = [(kind, f"<{BIBTEX}{bibtex}>") for kind, bibtex, n in _KINDS for _ in range(n)]
        venues = self.rng.sample(self.venues, len(self.venues))
        for number in count():
            yield from self._paper(number, *self.rng.choice(kinds), self._skewed(venues))

    def _stream(self, stream: str) -> Iterator[Triple]:
        chance = self.rng.random
        if chance() < 0.9:
            yield stream, TYPE, _DBLP.Stream
            yield stream, TYPE, _DBLP.Journal if "/journals/" in stream else _DBLP.Conference
        yield stream, LABEL, f'"Colloquium on {self._subject()}"@en'
        if chance() < 0.3:
            yield stream, _DBLP.formerStreamTitle, f'"Workshop on {self._subject()}"'
        if chance() < 0.1:
            yield stream, _DBLP.awardWebpage, f"{stream[:-1]}/awards>"

    def _relations(self, family: Sequence[str]) -> Iterator[Triple]:
        """A tree from the first member, with half of its edges also running back."""
        for position, stream in enumerate(family[1:], 1):
            earlier, kind = family[self.rng.randrange(position)], self.rng.random()
            yield earlier, _DBLP.relatedStream, stream
            if kind < 0.5:
                yield stream, _DBLP.relatedStream, earlier
            if kind < 0.15:
                yield earlier, _DBLP.successorStream, stream
                yield stream, _DBLP.predeccessorStream, earlier
            elif kind < 0.7:
                yield earlier, _DBLP.subStream, stream

    def _paper(self, number: int, kind: str, bibtex: str, stream: str) -> Iterator[Triple]:
        chance = self.rng.random
        records = stream[:-1].replace("/streams/", "/rec/")
        paper, year = f"{records}/P{number}>", 2025 - min(int(self.rng.expovariate(0.1)), 89)
        team = self._team()
        title = f"{self._skewed(_OPENINGS)} {self._subject()} for {self._subject()}"
        yield paper, TYPE, _DBLP.Publication
        if chance() < 0.98:
            yield paper, TYPE, getattr(_DBLP, kind)
        yield paper, _DBLP.bibtexType, bibtex
        yield paper, _DBLP.title, f'"{title}."'
        yield paper, LABEL, f'"{title} ({year})"' + ("@en" if chance() < 0.05 else "")
        yield paper, _DBLP.yearOfPublication, typed(year, "gYear")
        yield paper, _DBLP.numberOfCreators, typed(len(team), "integer")
        yield paper, _DBLP.publishedInStream, stream
        if kind in ("Inproceedings", "Incollection"):
            yield paper, _DBLP.publishedAsPartOf, f"{records}/{year}>"
        if kind in ("Article", "Informal") or chance() < 0.01:
            yield paper, _DBLP.publishedInJournalVolume, f'"{year - 1935}"'
        if kind == "Incollection" and chance() < 0.2:
            yield paper, _DBLP.publishedInBookChapter, f'"{self.rng.randint(1, 30)}"'
        if kind == "Book" and chance() < 0.2:
            yield paper, _DBLP.publishersAddress, '"Zürich"'
        yield from self._signatures(paper, number, team, is_edited=kind == "Editorship")

    def _signatures(
        self, paper: str, number: int, team: Sequence[tuple[str, str]], *, is_edited: bool
    ) -> Iterator[Triple]:
        role = _DBLP.editedBy if is_edited else _DBLP.authoredBy
        are_identified = self.rng.random() < 0.98
        for ordinal, (person, name) in enumerate(team, 1):
            signature = f"_:s{number}x{ordinal}"
            yield paper, _DBLP.hasSignature, signature
            if are_identified:
                yield paper, _DBLP.createdBy, person
                yield paper, role, person
                yield signature, _DBLP.signatureCreator, person
            yield signature, TYPE, _DBLP.Signature
            yield signature, TYPE, _DBLP.EditorSignature if is_edited else _DBLP.AuthorSignature
            yield signature, _DBLP.signatureOrdinal, typed(ordinal, "integer")
            yield signature, _DBLP.signaturePublication, paper
            if self.rng.random() < 0.99:
                yield signature, _DBLP.signatureDblpName, name

    def _team(self) -> list[tuple[str, str]]:
        size = self.rng.choice(_TEAM_SIZES)
        if size == _TEAM_SIZES[-1]:
            size = min(int(size * self.rng.paretovariate(2.2)), _LARGEST_TEAM)
        return list(dict.fromkeys(self._skewed(self.persons) for _ in range(size)))

    def _name(self, number: int) -> str:
        given = self._skewed(_GIVEN_NAMES)
        initial = chr(ord("A") + self.rng.randrange(26))
        # As in DBLP, a number tells namesakes apart.
        suffix = f" {number % 10_000:04}" if self.rng.random() < 0.6 else ""
        tag = "@en" if given in _ROMANIZED else ""
        return f'"{given} {initial}. {self._skewed(_FAMILY_NAMES)}{suffix}"{tag}'

    def _subject(self) -> str:
        return f"{self._skewed(_QUALITIES)} {self._skewed(_TOPICS)}"


if __name__ == "__main__":
    command_line("Write a bibliography.", write)
