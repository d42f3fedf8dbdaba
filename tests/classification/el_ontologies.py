"""Random EL ontologies, and two independent ways to classify them."""

import random
import subprocess
from collections import defaultdict
from itertools import product
from xml.etree import ElementTree

from rdflib import OWL, XSD, Literal, Namespace, URIRef

from rdflib_granule.classification.classifier import classify
from rdflib_granule.ontology import axioms as ax
from rdflib_granule.ontology import expressions as ex
from rdflib_granule.ontology.tables import Tables
from rdflib_granule.ontology.writer import write
from tests.programs import program

EX = Namespace("http://example.org/")
TOP, BOTTOM = OWL.Thing, OWL.Nothing


def random_axioms(seed, rich=False):
    """If `rich`, with individuals, values and self restrictions, but not the top class."""
    rng = random.Random(seed)
    classes, roles, members = (
        [EX[f"{letter}{n}-{seed}"] for n in range(count)]
        for letter, count in (("C", rng.randint(4, 9)), ("r", 4), ("i", 3))
    )
    data, choose = EX[f"d-{seed}"], rng.choice

    def concept(depth=2):
        kind = rng.random()
        if rich and kind < 0.2:
            value = choose([Literal(1), Literal(2), Literal("one")])
            return choose(
                [
                    *[ex.ObjectHasValue(choose(roles), choose(members))] * 3,
                    ex.ObjectOneOf((choose(members),)),
                    ex.ObjectHasSelf(choose(roles[:2])),
                    ex.DataHasValue(data, value),
                    ex.DataSomeValuesFrom(data, XSD.integer),
                ]
            )
        if not depth or kind < 0.5:
            return TOP if not rich and kind < 0.015 else choose(classes)
        if kind < 0.85:
            return ex.ObjectSomeValuesFrom(choose(roles), concept(depth - 1))
        return ex.ObjectIntersectionOf(tuple(concept(depth - 1) for _ in range(rng.randint(2, 3))))

    def chain():
        if not rich:
            steps = tuple(rng.choices(roles, k=rng.randint(2, 3)))
            return ax.SubObjectPropertyOf(ex.ObjectPropertyChain(steps), choose(roles))
        # OWL wants chains regular, and self restrictions on simple properties.
        steps = choose([(roles[3], choose(roles[:3])), tuple(rng.choices(roles[:3], k=2))])
        return ax.SubObjectPropertyOf(ex.ObjectPropertyChain(steps), roles[3])

    makers = [
        *[lambda: ax.SubClassOf(choose(classes), concept())] * 10,
        *[lambda: ax.SubClassOf(concept(), choose(classes))] * 5,
        *[lambda: ax.EquivalentClasses((choose(classes), concept()))] * 4,
        lambda: ax.SubClassOf(concept(), concept()),
        lambda: ax.DisjointClasses(tuple(rng.sample(classes, rng.randint(2, 3)))),
        *[lambda: ax.SubObjectPropertyOf(*sorted(rng.sample(roles, 2)))] * 2,
        lambda: ax.TransitiveObjectProperty(choose(roles[2:])),
        lambda: ax.ObjectPropertyDomain(choose(roles), choose(classes)),
        # EL limits the ranges of what a chain gives.
        *[chain if seed % 2 else lambda: ax.ObjectPropertyRange(choose(roles), choose(classes))]
        * 3,
    ]
    if rich:
        makers += [
            lambda: ax.ClassAssertion(concept(1), choose(members)),
            lambda: ax.ObjectPropertyAssertion(choose(roles), choose(members), choose(members)),
            lambda: ax.DifferentIndividuals(tuple(rng.sample(members, 2))),
        ]
    elif seed % 4 == 1:
        makers.append(lambda: ax.ReflexiveObjectProperty(choose(roles)))
    declared = {OWL.Class: classes, OWL.ObjectProperty: roles}
    if rich:
        declared |= {OWL.NamedIndividual: members, OWL.DatatypeProperty: [data]}
    return [
        *(ax.Declaration(kind, each) for kind, terms in declared.items() for each in terms),
        *(choose(makers)() for _ in range(rng.randint(6, 18))),
    ]


def classes_of(axioms):
    return [a.entity for a in axioms if isinstance(a, ax.Declaration) and a.kind == OWL.Class]


def classified(axioms):
    """Our classification, and a function that gives its columns as a set of rows of terms."""
    tables = Tables.of([*write(axioms), (TOP, EX.unused, BOTTOM)])
    decode = tables.terms.decode_all
    return classify(tables), lambda *columns: set(
        zip(*(decode(c.copy()) for c in columns), strict=True)
    )


def closure(edges, starts):
    """All that each start leads to; only the bottom class, if that is among it."""
    above, found = defaultdict(set), {}
    for lower, upper in edges:
        above[lower].add(upper)
    for start in starts:
        seen, pending = {start, TOP}, [start, TOP]
        while pending:
            pending += (new := above[pending.pop()] - seen)
            seen |= new
        found[start] = {BOTTOM} if BOTTOM in seen else seen
    return found


def our_edges(found, rows):
    same = rows(*found.equivalents)
    empty = {(each, BOTTOM) for (each,) in rows(found.unsatisfiable)}
    return rows(*found.parents) | same | {(b, a) for a, b in same} | empty


def by_completion(axioms):
    """Apply each completion rule to everything, until nothing changes. Give subsumers and links."""
    told, subroles, chains, ranges, reflexive = [], set(), [], [], []
    for axiom in axioms:
        match axiom:
            case ax.SubClassOf(lower, upper):
                told.append((lower, upper))
            case ax.EquivalentClasses((one, other)):
                told += (one, other), (other, one)
            case ax.DisjointClasses(members):
                pairs = (pair for pair in product(members, members) if pair[0] != pair[1])
                told += ((ex.ObjectIntersectionOf(pair), BOTTOM) for pair in pairs)
            case ax.ObjectPropertyDomain(role, domain):
                told.append((ex.ObjectSomeValuesFrom(role, TOP), domain))
            case ax.ObjectPropertyRange(role, range_):
                ranges.append((role, range_))
            case ax.SubObjectPropertyOf(ex.ObjectPropertyChain(steps), role):
                chains.append((steps, role))
            case ax.SubObjectPropertyOf(lower, upper):
                subroles.add((lower, upper))
            case ax.TransitiveObjectProperty(role):
                chains.append(((role, role), role))
            case ax.ReflexiveObjectProperty(role):
                reflexive.append(role)
    chains += (((lower,), upper) for lower, upper in subroles)
    # A node is a class, or an existential that stands for its successor.
    names, links = {each: {TOP, each} for each in [TOP, *classes_of(axioms)]}, defaultdict(set)

    def holds(node, concept):
        if isinstance(concept, URIRef):
            return concept in names[node]
        if isinstance(concept, ex.ObjectIntersectionOf):
            return all(holds(node, each) for each in concept.operands)
        return any(holds(each, concept.filler) for each in links[node, concept.property])

    def make(node, concept):
        if isinstance(concept, URIRef):
            names[node].add(concept)
        elif isinstance(concept, ex.ObjectIntersectionOf):
            for each in concept.operands:
                make(node, each)
        else:
            links[node, concept.property].add(successor := repr(concept))
            names.setdefault(successor, {TOP})
            make(successor, concept.filler)

    size = 0
    while size < (size := sum(map(len, [*names.values(), *links.values()]))):
        for node in list(names):
            for lower, upper in told:
                if holds(node, lower):
                    make(node, upper)
            for role in reflexive:
                links[node, role].add(node)
            for steps, role in chains:
                ends = {node}
                for step in steps:
                    ends = {end for each in ends for end in links[each, step]}
                links[node, role] |= ends
            for role, range_ in ranges:
                for each in links[node, role]:
                    names[each].add(range_)
        for (node, _), ends in links.items():
            if any(BOTTOM in names[each] for each in ends):
                names[node].add(BOTTOM)
    subsumers = {c: {BOTTOM} if BOTTOM in names[c] else names[c] for c in classes_of(axioms)}
    return subsumers, lambda c, role: {name for end in links[c, role] for name in names[end]}


def functional(value):
    match value:
        case Literal():
            return f'"{value}"^^<{value.datatype or XSD.string}>'
        case str():
            return f"<{value}>"
        case tuple():
            return " ".join(map(functional, value))
        case ax.Declaration(kind, entity):
            return f"Declaration({kind.fragment.replace('Datatype', 'Data')}(<{entity}>))"
    fields = tuple(getattr(value, name) for name in value.__match_args__)
    return f"{type(value).__name__}({functional(fields)})"


def by_konclude(source, folder):
    """The edges of Konclude's hierarchy, for a file in functional syntax or for axioms."""
    command, result = program("Konclude"), folder / "result.xml"
    if isinstance(source, list):
        text = "\n".join(["Ontology(", *map(functional, source), ")"])
        (source := folder / "ontology.ofn").write_text(text, encoding="utf-8")
    arguments = ["classification", "-w", "2", "-i", source, "-o", result]
    subprocess.run([command, *arguments], check=True, capture_output=True, timeout=120)
    edges = set()
    for axiom in ElementTree.parse(result).getroot():
        terms = [URIRef(each.get("IRI", "")) for each in axiom]
        if axiom.tag.endswith("SubClassOf"):
            edges.add(tuple(terms))
        elif axiom.tag.endswith("EquivalentClasses"):
            edges.update(product(terms, terms))
    return edges
