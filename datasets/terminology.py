"""An OWL 2 EL ontology in the shape of a clinical terminology, such as SNOMED CT.

Six branches hold the values of attributes. Findings and procedures, the other two, refine their
parents' role groups or add one, and a third of all classes are defined. Body structures are part
of one another, which is transitive and carries sites along.
"""

import argparse
import random
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import TypeAlias

from datasets.writing import OWL, RDF, RDFS, SUBCLASS_OF, TYPE, Triple, write_triples

NAMESPACE = "http://example.org/terminology/"

#: A class's name, or the name of a construct with its arguments.
Expression: TypeAlias = str | tuple["Expression", ...]
Group: TypeAlias = dict[str, str]

# Each branch's share of the classes. Those of values have their attributes too.
_VALUES = {
    "body": (0.11, ["site", "directSite"]),
    "morphology": (0.02, ["morphology"]),
    "organism": (0.10, ["agent"]),
    "substance": (0.08, ["ingredient", "substance"]),
    "action": (0.01, ["method"]),
    "qualifier": (0.08, ["course", "severity"]),
}
_DESCRIBED = {"finding": 0.38, "procedure": 0.22}
_DEFINED_SHARE = 0.65
_BRANCH_OF = {each: branch for branch, (_, attributes) in _VALUES.items() for each in attributes}
_PROPERTY_AXIOMS: list[Expression] = [
    ("TransitiveObjectProperty", "partOf"),
    ("SubObjectPropertyOf", "directSite", "site"),
    ("SubObjectPropertyOf", ("ObjectPropertyChain", "site", "partOf"), "site"),
    ("SubObjectPropertyOf", ("ObjectPropertyChain", "substance", "ingredient"), "substance"),
]
_PROPERTIES = ["group", "partOf", *_BRANCH_OF]


def axioms(size: int, seed: int = 0) -> Iterator[Expression]:
    """The axioms for about `size` classes."""
    rng = random.Random(seed)
    names: dict[str, list[str]] = {}
    children: dict[str, list[str]] = {}
    yield from (("Declaration", ("ObjectProperty", each)) for each in _PROPERTIES)
    yield from _PROPERTY_AXIOMS
    for branch, (share, _) in _VALUES.items():
        names[branch] = own = [f"{branch}{n}" for n in range(max(int(size * share), 2))]
        yield from (("Declaration", ("Class", name)) for name in own)
        for number, name in enumerate(own[1:], 1):
            for parent in _parents(rng, number):
                children.setdefault(own[parent], []).append(name)
                yield "SubClassOf", name, own[parent]
            link = {"body": "partOf", "substance": "ingredient"}.get(branch)
            if link and rng.random() < 0.3:
                yield "SubClassOf", name, ("ObjectSomeValuesFrom", link, own[rng.randrange(number)])

    def refined(group: Group) -> Group:
        attribute = rng.choice(list(_BRANCH_OF))
        if below := children.get(group.get(attribute, "")):
            return {**group, attribute: rng.choice(below)}
        if attribute in group or len(group) > 2:
            return {each: rng.choice(children.get(of, [of])) for each, of in group.items()}
        values = names[_BRANCH_OF[attribute]]
        return {**group, attribute: rng.choice(values)}

    for branch, share in _DESCRIBED.items():
        described: list[list[Group]] = [[]]
        meanings: set[object] = set()
        yield "Declaration", ("Class", f"{branch}0")
        for number in range(1, int(size * share)):
            parents = _parents(rng, number)
            groups = [*described[parents[0]]]
            if not groups or (len(groups) < 3 and rng.random() < 0.15):
                groups.append(refined({}))
            at = rng.randrange(len(groups))
            groups[at] = refined(groups[at])
            described.append(groups)
            # A terminology has no two classes of one meaning.
            meaning = frozenset(frozenset(each.items()) for each in groups)
            is_defined = meaning not in meanings and rng.random() < _DEFINED_SHARE
            meanings.add(meaning)
            # Modellers are told to state only a near primitive parent; half go up to the root.
            stated = [0] if is_defined and rng.random() < 0.5 else parents
            parts = [*(f"{branch}{each}" for each in stated), *map(_role_group, groups)]
            kind = "EquivalentClasses" if is_defined else "SubClassOf"
            yield "Declaration", ("Class", f"{branch}{number}")
            yield kind, f"{branch}{number}", ("ObjectIntersectionOf", *dict.fromkeys(parts))


def _parents(rng: random.Random, number: int) -> list[int]:
    first = rng.randrange(number)
    return sorted({first, rng.randrange(number)}) if rng.random() < 0.25 else [first]


def _role_group(group: Group) -> Expression:
    parts = [("ObjectSomeValuesFrom", *pair) for pair in sorted(group.items())]
    filler: Expression = ("ObjectIntersectionOf", *parts) if parts[1:] else parts[0]
    return "ObjectSomeValuesFrom", "group", filler


def _functional(expression: Expression) -> str:
    if isinstance(expression, str):
        return f":{expression}"
    return f"{expression[0]}({' '.join(map(_functional, expression[1:]))})"


def triples(size: int, seed: int = 0) -> Iterator[Triple]:
    """The same axioms as RDF."""
    found: list[Triple] = []
    blanks = (f"_:b{number}" for number in count())

    def node(*pairs: tuple[str, str]) -> str:
        blank = next(blanks)
        found.extend((blank, *pair) for pair in pairs)
        return blank

    def term(expression: Expression) -> str:
        if isinstance(expression, str):
            return f"<{NAMESPACE}{expression}>"
        kind, parts, rest = expression[0], list(map(term, expression[1:])), f"<{RDF}nil>"
        if kind == "ObjectSomeValuesFrom":
            on, filler = (f"<{OWL}onProperty>", parts[0]), (f"<{OWL}someValuesFrom>", parts[1])
            return node((TYPE, f"<{OWL}Restriction>"), on, filler)
        for part in reversed(parts):
            rest = node((f"<{RDF}first>", part), (f"<{RDF}rest>", rest))
        if kind == "ObjectPropertyChain":
            return rest
        return node((TYPE, f"<{OWL}Class>"), (f"<{OWL}intersectionOf>", rest))

    predicates = {
        "SubClassOf": SUBCLASS_OF,
        "EquivalentClasses": f"<{OWL}equivalentClass>",
        "SubObjectPropertyOf": f"<{RDFS}subPropertyOf>",
    }
    for axiom in axioms(size, seed):
        match axiom:
            case "Declaration", (kind, name):
                yield term(name), TYPE, f"<{OWL}{kind}>"
            case "TransitiveObjectProperty", name:
                yield term(name), TYPE, f"<{OWL}TransitiveProperty>"
            case "SubObjectPropertyOf", tuple() as steps, name:
                yield term(name), f"<{OWL}propertyChainAxiom>", term(steps)
            case str() as kind, left, right:
                yield term(left), predicates[kind], term(right)
        yield from found
        found.clear()


def write(path: Path | str, size: int, seed: int = 0) -> None:
    """Write functional syntax (.ofn), N-Triples (.nt) or Turtle (.ttl)."""
    if Path(path).suffix != ".ofn":
        write_triples(path, triples(size, seed), {"t": NAMESPACE, "rdf": RDF})
        return
    with Path(path).open("w", encoding="utf-8", newline="\n") as file:
        file.write(f"Prefix(:=<{NAMESPACE}>)\nOntology(<{NAMESPACE}>\n")
        file.writelines(f"{_functional(axiom)}\n" for axiom in axioms(size, seed))
        file.write(")\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Write a terminology.")
    parser.add_argument("path", help="a file ending in .ofn, .nt or .ttl")
    parser.add_argument("size", type=int, help="the number of classes")
    parser.add_argument("--seed", type=int, default=0)
    write(**vars(parser.parse_args()))
