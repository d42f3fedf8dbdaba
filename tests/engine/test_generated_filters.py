"""Generated queries with filters that the planner sees through, judged by pyoxigraph.

The judge gets each condition inside an IF, where no planner looks.
"""

import random
import re
from collections import Counter

import pyoxigraph
import pytest
from rdflib import RDF, RDFS, XSD, Dataset, Literal

import rdflib_granule as granule
from rdflib_granule.engine import named_graphs, planner, triple_patterns
from tests.engine.test_generated import use_tiny_blocks
from tests.generated_queries import PROLOGUE, oxigraph_answers, oxigraph_store, rdflib_answers
from tests.store.generated import EX
from tests.store.naive import closure

pytestmark = pytest.mark.usefixtures("either_engine")

THINGS = [EX.a, EX.b, EX.c, EX.d]
PREDICATES = [EX.p, EX.q, EX.r]
LITERALS = {
    "1": Literal(1),
    "1e0": Literal("1e0", datatype=XSD.double, normalize=False),
    "2": Literal(2),
    "1.5": Literal("1.5", datatype=XSD.decimal),
    "1.5e0": Literal("1.5e0", datatype=XSD.double, normalize=False),
    '"a"': Literal("a"),
    '"A"': Literal("A"),
    '"a"@en': Literal("a", "en"),
}
AXIOMS = [
    (EX.p, RDFS.subPropertyOf, EX.q),
    (EX.c, RDFS.subClassOf, EX.d),
    (EX.r, RDFS.domain, EX.c),
]
GRAPHS = [EX.a, EX.g, EX.h, EX.i]
VARIABLES = ["?x", "?y", "?z", "?w"]
SEEDS_A_TEST = 12


def random_triples(rng, size, axiom_chance):
    def value():
        term = rng.choice([*THINGS, *THINGS, *LITERALS.values()])
        is_typed = term == Literal("a") and size % 2 and rng.random() < 0.5
        return Literal("a", datatype=XSD.string) if is_typed else term

    triples = {(rng.choice(THINGS), rng.choice(PREDICATES), value()) for _ in range(size)}
    triples |= {(rng.choice(THINGS), RDF.type, rng.choice(THINGS[2:])) for _ in range(2)}
    return triples | {axiom for axiom in AXIOMS if rng.random() < axiom_chance}


class Generator:
    """Writes each condition as «condition», and each GRAPH ?g as ⟦pattern⟧."""

    def __init__(self, rng, has_names):
        self.rng, self.has_names, self.assigned = rng, has_names, []

    def constant(self):
        return self.rng.choice([":a", ":b", ":c", ":absent", *self.rng.sample(sorted(LITERALS), 3)])

    def triple(self):
        rng = self.rng
        subject, obj = rng.sample(VARIABLES, 2)
        predicate = rng.choice([":p", ":q", ":r", ":p", ":q", "a", "?p", "?p", ":p+", ":p/:q"])
        subject = rng.choice([subject] * 7 + [":a"])
        return f"{subject} {predicate} {rng.choice([obj] * 9 + [subject, self.constant()])} ."

    def condition(self, text):
        rng, constant = self.rng, self.constant
        variables = sorted(set(re.findall(r"\?[xyzw]|\?v\d+", text)) | {rng.choice(VARIABLES)})
        one, other = rng.sample(variables * 2, 2)
        return rng.choice(
            [
                *[f"{one} = {other}"] * 4,
                f"sameTerm({one}, {other})",
                f"{one} = {other} + 1",
                f"LCASE(STR({one})) = LCASE({other})",
                f"COALESCE({one}, :a) = {other}",
                f"{one} = {constant()}",
                f"{constant()} = {one}",
                f"sameTerm({one}, {constant()})",
                f"{one} IN ({', '.join(constant() for _ in range(rng.randint(1, 7)))})",
                f"{one} = {constant()} || {other} IN ({constant()}, {constant()})",
                f"{one} = :a || ?p = :q",
                "?p IN (:p, :r, rdf:type)",
                "?g IN (:g, :a, :absent)" if self.has_names else f"!BOUND({one})",
                f"{one} != {other}",
                f"!BOUND({one})",
                f"{rng.choice(['', 'NOT '])}EXISTS {{ {one} :q {rng.choice(VARIABLES)} }}",
            ]
        )

    def filter(self, text):
        count = self.rng.choice([1, 1, 1, 2])
        return f"FILTER («{' && '.join(f'({self.condition(text)})' for _ in range(count))}»)"

    def group(self, depth, in_graph=False):
        rng = self.rng
        text = " ".join(self.triple() for _ in range(rng.choice([0, 1, 1, 1, 1, 2, 2])))
        for _ in range(rng.randint(1, 3) if depth else 0):
            text += " " + self.part(depth - 1, in_graph)
        return f"{{ {text} {self.filter(text) if rng.random() < 0.6 else ''} }}"

    def part(self, depth, in_graph):
        rng, variable = self.rng, self.rng.choice(VARIABLES)
        kinds = ["OPTIONAL", "OPTIONAL", "MINUS", "", "UNION", "SELECT", "VALUES", "BIND", "triple"]
        match kind := rng.choice(kinds + ["GRAPH"] * 8 * (self.has_names and not in_graph)):
            case "triple":
                return self.triple()
            case "GRAPH":
                return f"⟦{self.group(depth + 1, True)}⟧"
            case "UNION":
                return f"{self.group(depth, in_graph)} UNION {self.group(depth, in_graph)}"
            case "VALUES":
                cells = (rng.choice([self.constant()] * 5 + ["UNDEF"]) for _ in range(3))
                return f"VALUES {variable} {{ {' '.join(cells)} }}"
            case "BIND":
                self.assigned.append(f"?v{len(self.assigned)}")
                value = rng.choice([variable, self.constant(), f"COALESCE({variable}, 1)"])
                use = rng.choice(["", f"?w :q {self.assigned[-1]} ."])
                return f"BIND ({value} AS {self.assigned[-1]}) {use}"
            case "SELECT":
                where = self.group(depth, in_graph)
                if rng.random() < 0.6:
                    return f"{{ SELECT {rng.choice(['', 'DISTINCT'])} {variable} {where} }}"
                self.assigned.append(f"?v{len(self.assigned)}")
                total = f"(COUNT(*) AS {self.assigned[-1]})"
                return f"{{ SELECT {variable} {total} {where} GROUP BY {variable} }}"
        return f"{kind} {self.group(depth, in_graph)}"


def as_asked(text):
    return text.translate({ord("«"): "", ord("»"): "", ord("⟦"): "GRAPH ?g ", ord("⟧"): ""})


def as_judged(text):
    """The standard evaluates the pattern once in each graph, and pyoxigraph does not."""

    def in_each_graph(found):
        branches = (f"{{ GRAPH <{g}> {found[1]} BIND (<{g}> AS ?g) }}" for g in GRAPHS)
        return f"{{ {' UNION '.join(branches)} }}"

    return re.sub("⟦(.*?)⟧", in_each_graph, text).replace("«", "IF(").replace("»", ", true, false)")


def in_normal_form(answers):
    """Spell literals as pyoxigraph's answers are spelled."""

    def normal(term):
        datatype = getattr(term, "datatype", None)
        if datatype is None:
            return term
        return Literal(str(term), datatype=None if datatype == XSD.string else datatype)

    rows = (frozenset((name, normal(term)) for name, term in row) for row in answers.elements())
    return Counter(rows)


def comparisons(seed, entailment, has_names):
    rng = random.Random(seed)
    dataset, judge = Dataset(granule.GranuleStore(entailment=entailment)), pyoxigraph.Store()
    for name in [None, *GRAPHS] if has_names else [None]:
        triples = random_triples(
            rng, 10 + seed % 2 + 8 * (name is None), 0.5 if name is None else 0.2
        )
        graph = dataset.default_graph if name is None else dataset.graph(name)
        graph += sorted(triples)
        visible = closure(triples).open if entailment == "rdfs" else triples
        place = name and pyoxigraph.NamedNode(name)
        judge.extend(pyoxigraph.Quad(*quad.triple, place) for quad in oxigraph_store(visible))
    for _ in range(5):
        text = f"{PROLOGUE} SELECT * {Generator(rng, has_names).group(rng.choice([0, 1, 1, 1]))}"
        found = in_normal_form(rdflib_answers(dataset.query(as_asked(text))))
        yield as_asked(text), found, oxigraph_answers(judge, as_judged(text))


def use_the_ways_for_large_requests(monkeypatch):
    monkeypatch.setattr(named_graphs, "_FEW_GRAPHS", 0)
    monkeypatch.setattr(triple_patterns, "FEW_PREDICATES", 2)
    monkeypatch.setattr(planner, "_REORDERED_JOINS", 1)


@pytest.mark.parametrize("first_seed", range(0, 2 * SEEDS_A_TEST, SEEDS_A_TEST))
@pytest.mark.parametrize("has_names", [False, True], ids=["one graph", "named graphs"])
@pytest.mark.parametrize("entailment", ["rdfs", "none"])
def test_answers_equal_those_of_pyoxigraph(entailment, has_names, first_seed, monkeypatch):
    if first_seed:
        use_tiny_blocks(monkeypatch)
    if first_seed or has_names:
        use_the_ways_for_large_requests(monkeypatch)
    answered = 0
    for seed in range(first_seed, first_seed + SEEDS_A_TEST):
        for text, found, expected in comparisons(seed, entailment, has_names):
            assert found == expected, f"seed {seed}:\n{text}"
            answered += bool(expected)
    assert answered >= SEEDS_A_TEST
