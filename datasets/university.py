"""Universities in the manner of the LUBM benchmark, with an ontology of our own.

Everything is stated with its narrowest class and property, so that `u:Student`, `u:Person` or
`u:memberOf` have their answers only by inference. A million triples hold about 85,000 students.

    python -m datasets.university university.nt 1_000_000
"""

import random
from collections.abc import Iterator
from itertools import chain, count, islice
from pathlib import Path

from datasets.writing import OWL, RDFS, SUBCLASS_OF, TYPE, XSD, Triple, command_line, write_triples

NAMESPACE = "http://example.org/university#"

SUBCLASSES = {
    "Person": ("Employee", "Student"),
    "Employee": ("Faculty", "TeachingAssistant"),
    "Faculty": ("Professor", "Lecturer"),
    "Professor": ("FullProfessor", "AssociateProfessor", "AssistantProfessor"),
    "Student": ("UndergraduateStudent", "GraduateStudent"),
    "Organization": ("University", "Department"),
    "Work": ("Course", "Publication"),
    "Course": ("UndergraduateCourse", "GraduateCourse"),
    "Publication": ("Article", "Book"),
    "Article": ("JournalArticle", "ConferencePaper"),
}
DISJOINT_CLASSES = (
    ("Person", "Organization"),
    ("Person", "Work"),
    ("Organization", "Work"),
    ("Course", "Publication"),
    ("UndergraduateStudent", "GraduateStudent"),
)
SUBPROPERTIES = {
    "memberOf": ("worksFor", "enrolledIn"),
    "worksFor": ("headOf",),
    "degreeFrom": ("bachelorFrom", "doctorateFrom"),
}
DOMAINS_AND_RANGES = {
    "advisor": ("Student", "Professor"),
    "assistsIn": ("TeachingAssistant", "Course"),
    "author": ("Publication", "Person"),
    "degreeFrom": ("Person", "University"),
    "memberOf": ("Person", "Organization"),
    "partOf": ("Organization", "Organization"),
    "takesCourse": ("Student", "Course"),
    "teaches": ("Faculty", "Course"),
    "worksFor": ("Employee", "Organization"),
}
INVERSES = {"memberOf": "hasMember", "degreeFrom": "hasAlumnus", "partOf": "hasPart"}
# A class is those of a kind that are linked to some member of another.
DEFINITIONS = {
    "Chair": ("Person", "headOf", "Department"),
    "SeminarStudent": ("Person", "takesCourse", "GraduateCourse"),
    "Graduate": ("Person", "degreeFrom", "University"),
    "AlmaMater": ("University", "hasAlumnus", "Chair"),
}
_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"

_FIELDS = (
    "anthropology", "astronomy", "biology", "chemistry", "computing", "economics", "education",
    "engineering", "geography", "geology", "history", "law", "linguistics", "mathematics",
    "medicine", "music", "philosophy", "physics", "psychology", "sociology",
)  # fmt: skip
_GIVEN_NAMES = (
    "Aiko", "Amara", "Andrés", "Chen", "Dmitri", "Elena", "Fatima", "Hugo", "Ingrid", "Jamal",
    "Kofi", "Lucía", "Mateo", "Nadia", "Oliver", "Priya", "Rosa", "Søren", "Tomás", "Zoë",
)  # fmt: skip
_FAMILY_NAMES = (
    "Andersen", "Brown", "Costa", "Dubois", "García", "Haddad", "Ivanov", "Kim", "Kowalski",
    "Mensah", "Müller", "Nguyen", "Okafor", "Patel", "Rossi", "Silva", "Tanaka", "Wang",
)  # fmt: skip
_APPROACHES = ("Foundations of", "Methods in", "Topics in", "Models for", "Advances in")
_ASPECTS = ("applied", "comparative", "computational", "early", "modern", "theoretical")


def triples(size: int, seed: int = 0) -> Iterator[Triple]:
    """Exactly `size` distinct triples, the ontology first. A smaller set is a larger's start."""
    rng = random.Random(seed)
    universities = chain.from_iterable(_university(number, rng) for number in count())
    return islice(chain(ontology(), universities), size)


def write(path: Path | str, size: int, seed: int = 0) -> None:
    """Write `size` triples as N-Triples (.nt) or Turtle (.ttl)."""
    write_triples(path, triples(size, seed), {"u": NAMESPACE})


def ontology() -> Iterator[Triple]:
    for name in dict.fromkeys(chain(SUBCLASSES, *SUBCLASSES.values())):
        yield _u(name), TYPE, f"<{OWL}Class>"
    for predicate, hierarchy in (
        (SUBCLASS_OF, SUBCLASSES),
        (f"<{RDFS}subPropertyOf>", SUBPROPERTIES),
    ):
        for parent, children in hierarchy.items():
            for child in children:
                yield _u(child), predicate, _u(parent)
    for one, other in DISJOINT_CLASSES:
        yield _u(one), f"<{OWL}disjointWith>", _u(other)
    for name, (domain, range_) in DOMAINS_AND_RANGES.items():
        yield _u(name), f"<{RDFS}domain>", _u(domain)
        yield _u(name), f"<{RDFS}range>", _u(range_)


def owl_axioms() -> Iterator[Triple]:
    """More ontology, for OWL: inverse and transitive properties, and classes with definitions."""
    for name, inverse in INVERSES.items():
        yield _u(name), f"<{OWL}inverseOf>", _u(inverse)
    yield _u("partOf"), TYPE, f"<{OWL}TransitiveProperty>"
    for name, (kind, link, filler) in DEFINITIONS.items():
        both, first, second, restriction = (f"_:{name}{part}" for part in range(4))
        yield _u(name), f"<{OWL}equivalentClass>", both
        yield both, f"<{OWL}intersectionOf>", first
        for cell, member, rest in (first, _u(kind), second), (second, restriction, f"<{_RDF}nil>"):
            yield cell, f"<{_RDF}first>", member
            yield cell, f"<{_RDF}rest>", rest
        yield restriction, f"<{OWL}onProperty>", _u(link)
        yield restriction, f"<{OWL}someValuesFrom>", _u(filler)


def _u(name: str) -> str:
    return f"<{NAMESPACE}{name}>"


def _university_iri(number: int) -> str:
    return f"<http://university{number}.example.org/>"


def _university(number: int, rng: random.Random) -> Iterator[Triple]:
    yield _university_iri(number), TYPE, _u("University")
    yield _university_iri(number), _u("name"), f'"University {number}"'
    for field in rng.sample(_FIELDS, rng.randint(14, 20)):
        yield from _Department(number, field, rng).triples()


class _Department:
    """Students take courses and have advisors in their own department, which makes triangles."""

    def __init__(self, university: int, field: str, rng: random.Random) -> None:
        self.university, self.field, self.rng = university, field, rng
        self.host = f"{field}.university{university}.example.org"
        self.iri = f"<http://{self.host}/>"
        self.professors = self._iris("professor", rng.randint(25, 35))
        self.faculty = self.professors + self._iris("lecturer", rng.randint(5, 7))
        self.courses = self._iris("course", len(self.faculty) * 3 // 2)
        self.seminars = self._iris("seminar", len(self.faculty) * 3 // 2)
        self.undergraduates = self._iris("undergraduate", len(self.faculty) * rng.randint(8, 14))
        self.graduates = self._iris("graduate", len(self.faculty) * rng.randint(3, 4))
        self.publications = self._iris("publication", len(self.faculty) * rng.randint(5, 9))

    def triples(self) -> Iterator[Triple]:
        yield self.iri, TYPE, _u("Department")
        yield self.iri, _u("name"), f'"Department of {self.field.title()}"'
        yield self.iri, _u("partOf"), _university_iri(self.university)
        for position in range(len(self.faculty)):
            yield from self._teacher(position)
        for course in self.courses:
            yield from self._work(course, "UndergraduateCourse")
        for seminar in self.seminars:
            yield from self._work(seminar, "GraduateCourse")
        for student in self.undergraduates:
            yield from self._undergraduate(student)
        for student in self.graduates:
            yield from self._graduate(student)
        for publication in self.publications:
            yield from self._publication(publication)

    def _teacher(self, position: int) -> Iterator[Triple]:
        teacher = self.faculty[position]
        is_professor = position < len(self.professors)
        rank = self.rng.choice(SUBCLASSES["Professor"]) if is_professor else "Lecturer"
        yield from self._person(teacher, rank)
        yield teacher, _u("worksFor" if position else "headOf"), self.iri
        yield teacher, _u("bachelorFrom"), self._some_university()
        yield teacher, _u("doctorateFrom"), self._some_university()
        for offered in self.courses, self.seminars:
            for course in offered[position :: len(self.faculty)]:
                yield teacher, _u("teaches"), course

    def _undergraduate(self, student: str) -> Iterator[Triple]:
        yield from self._person(student, "UndergraduateStudent")
        yield student, _u("enrolledIn"), self.iri
        for course in self.rng.sample(self.courses, self.rng.randint(2, 4)):
            yield student, _u("takesCourse"), course
        if self.rng.random() < 0.2:
            yield student, _u("advisor"), self.rng.choice(self.professors)

    def _graduate(self, student: str) -> Iterator[Triple]:
        yield from self._person(student, "GraduateStudent")
        yield student, _u("enrolledIn"), self.iri
        for seminar in self.rng.sample(self.seminars, self.rng.randint(1, 3)):
            yield student, _u("takesCourse"), seminar
        yield student, _u("advisor"), self.rng.choice(self.professors)
        yield student, _u("bachelorFrom"), self._some_university()
        if self.rng.random() < 0.25:
            yield student, _u("assistsIn"), self.rng.choice(self.courses)

    def _publication(self, publication: str) -> Iterator[Triple]:
        yield from self._work(publication, self.rng.choice((*SUBCLASSES["Article"], "Book")))
        yield publication, _u("year"), f'"{self.rng.randint(1990, 2025)}"^^<{XSD}integer>'
        yield publication, _u("author"), self.rng.choice(self.faculty)
        if self.rng.random() < 0.5:
            yield publication, _u("author"), self.rng.choice(self.graduates)

    def _person(self, person: str, kind: str) -> Iterator[Triple]:
        choice, login = self.rng.choice, person[person.rindex("/") + 1 : -1]
        yield person, TYPE, _u(kind)
        yield person, _u("name"), f'"{choice(_GIVEN_NAMES)} {choice(_FAMILY_NAMES)}"'
        yield person, _u("email"), f'"{login}@{self.host}"'
        yield person, _u("telephone"), f'"+1-555-{self.rng.randrange(10**7):07}"'

    def _work(self, work: str, kind: str) -> Iterator[Triple]:
        choice = self.rng.choice
        yield work, TYPE, _u(kind)
        yield work, _u("title"), f'"{choice(_APPROACHES)} {choice(_ASPECTS)} {self.field}"@en'

    def _iris(self, kind: str, how_many: int) -> list[str]:
        return [f"<http://{self.host}/{kind}{number}>" for number in range(how_many)]

    def _some_university(self) -> str:
        return _university_iri(self.rng.randrange(self.university + 100))


if __name__ == "__main__":
    command_line("Write university data.", write)
