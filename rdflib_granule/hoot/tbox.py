"""`TBox`: sorts, feature declarations, and the operations on terms that need nothing else."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import reduce
from operator import or_
from typing import Any

from rdflib.graph import Graph
from rdflib.namespace import RDFS
from rdflib.term import Identifier, URIRef

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.hoot import mapping
from rdflib_granule.hoot.lexer import Source
from rdflib_granule.hoot.names import DEFAULT_PREFIXES, TYPE, Prefixes, spell_feature
from rdflib_granule.hoot.normal_forms import extract, solutions, tidied
from rdflib_granule.hoot.printing import Term
from rdflib_granule.hoot.psi_terms import Sort, rooted_at
from rdflib_granule.hoot.statements import Module, parse
from rdflib_granule.hoot.taxonomy import Code
from rdflib_granule.hoot.theory import DECLARATION, NATIVE, Theory, Triple, axioms_of
from rdflib_granule.hoot.unification import Solver
from rdflib_granule.store import GranuleStore
from rdflib_granule.store.store_reader import StoreReader
from rdflib_granule.store.views import stated


class TBox:
    """An immutable taxonomy with feature declarations, from HOOT text or from an RDF graph.

    HOOT's own is `closed` unless you say otherwise, and one from RDF is open. If `strict`, a term
    may use only declared sorts and features. Wherever a term is taken, so is its text.
    """

    def __init__(
        self, source: str | Graph = "", *, closed: bool | None = None, strict: bool = False
    ) -> None:
        if isinstance(source, Graph):
            self._theory = Theory(source, closed, strict, known_prefixes(source))
            return
        module, graph = Module(dict(DEFAULT_PREFIXES)).read(Source(source)), new_graph()
        for statement in (*module.objects, *module.queries):
            raise statement.error("expected a declaration; a KnowledgeBase takes the rest")
        empty = Theory(graph, closed, strict, module.prefixes)
        with declaring(module, graph, empty, closed) as new:
            self._theory = new

    @property
    def closed(self) -> bool:
        """Whether an object of several sorts must be of a declared subsort of them all."""
        return self._theory.sorts.closed

    def parse(self, text: str | Term) -> Term:
        """Read a term as it is written, with this TBox's prefixes."""
        return text if isinstance(text, Term) else parse(text, self._theory.prefixes)

    def _sort(self, text: str) -> Sort:
        if isinstance(text, URIRef):
            return Sort.of(text)
        root, *others = self.parse(text).nodes
        if others:
            raise InvalidArgument(f"expected a sort, not the term {text}")
        return root.sort

    def code(self, sort: str) -> Code:
        """Return the code of a sort such as `a & b | c`. An unknown one is an `InvalidArgument`."""
        parsed, sorts = self._sort(sort), self._theory.sorts
        if parsed.depth or not all(map(sorts.has_code, parsed.symbols)):
            raise InvalidArgument(f"{sort} has no code, since it is not in the taxonomy")
        return reduce(or_, map(sorts.code_of_all, parsed.choices))

    def range(self, feature: str, sort: str) -> str | None:
        """Give the range that a sort inherits for a feature, or None if it inherits none."""
        theory, choices = self._theory, self._sort(sort).choices
        iri = feature if isinstance(feature, URIRef) else None
        iri = iri or self.parse(f"@({feature} -> @)").nodes[0].features[0][0]
        ranges = [theory.range_at(iri, c) if theory.inherited(iri, c) else None for c in choices]
        return theory.spell(theory.union(filter(None, ranges))) if all(ranges) else None

    def normalize(self, term: str | Term) -> list[Term]:
        """Give every most general ψ-term that the term can be, or raise `Inconsistent`."""
        return self.unify(term)

    def unify(self, first: str | Term, *others: str | Term) -> list[Term]:
        """Give the normal forms of the terms' unification, or raise `Inconsistent`.

        The terms share their `#` and `?` tags, but not their `!` tags.
        """
        terms = list(map(self.parse, (first, *others)))
        solver = Solver(self._theory)
        root, *roots = solver.add(t.nodes for t in (dict.fromkeys(terms) if others else terms))
        for other in roots:
            solver.equate(root, other)
        forms = (tidied(solver, extract(solver, [root], sorts)[0]) for sorts in solutions(solver))
        found = [Term(rooted_at(nodes, 0), self._theory.prefixes) for nodes in forms]
        return list(dict.fromkeys(found)) if len(found) > 1 else found

    def to_rdf(self) -> Graph:
        """Give a new graph of the sorts and features, from which `TBox(graph)` reads them back."""
        graph, theory = Graph(GranuleStore()), self._theory
        graph += theory.axioms()
        bind(graph, theory.prefixes)
        return graph

    def write_term(self, term: str | Term, graph: Graph) -> Identifier:
        """Add a term's triples to a graph, unchecked, and give the resource of its root."""
        root, triples = mapping.written(self.parse(term).nodes, self._theory)
        graph += triples
        return root

    def read_term(self, root: Identifier, graph: Graph) -> Term:
        """Give the term of a resource, with all that its stated triples lead to."""
        if not isinstance(root, Identifier):
            raise InvalidArgument(f"expected an rdflib term, not {root!r}")
        nodes = mapping.read(root, graph.predicate_objects, self._theory, lambda _: True)
        return Term(nodes, self._theory.prefixes)


def new_graph() -> Graph:
    return Graph(GranuleStore(), bind_namespaces="none").add(NATIVE)


def known_prefixes(graph: Graph) -> dict[str, str]:
    ever_bound = graph.store.prefixes.ever_bound if isinstance(graph.store, StoreReader) else {}
    bound = (*ever_bound.items(), *graph.namespaces())
    return {**DEFAULT_PREFIXES, **{prefix: str(namespace) for prefix, namespace in bound}}


def bind(graph: Graph, prefixes: Prefixes) -> None:
    known = dict(graph.namespaces())
    for prefix, namespace in prefixes.items():
        if str(known.get(prefix)) != namespace:
            graph.bind(prefix, namespace, replace=True)


@contextmanager
def declaring(module: Module, graph: Graph, old: Theory, closed: bool | None) -> Iterator[Theory]:
    """Add a module's declarations to a graph, and give its new theory. An error undoes that."""
    before: set[Triple] = set()
    after: set[Triple] = set()
    for lower, upper in module.subsorts:
        after.update((sort, TYPE, RDFS.Class) for sort in (lower, upper) if sort is not None)
        if upper is not None:
            after.add((lower, RDFS.subClassOf, upper))
    if (after or module.declarations or module.objects) and not len(graph):
        after.add(NATIVE)
    by_feature: dict[URIRef, list[Any]] = {}
    for declaration, place in module.declarations.items():
        feature = declaration.feature
        if feature not in by_feature:
            by_feature[feature] = old.own_declarations(feature)
            before.update(axioms_of(by_feature[feature]))
            has_rdfs = any(old.objects(feature, side) for side in (RDFS.domain, RDFS.range))
            if has_rdfs and not old.objects(feature, DECLARATION):
                name = spell_feature(feature, module.prefixes)
                raise place.error(f"{name} has its domain and range from RDF already")
        by_feature[feature].append(declaration)
    for declarations in by_feature.values():
        after.update(axioms_of(declarations))
    held = stated(graph) if isinstance(graph.store, StoreReader) else graph
    gone = [triple for triple in before - after if triple in held]
    new = [triple for triple in sorted(after, key=str) if triple not in held]
    with ExitStack() as undo:
        for triple in gone:
            graph.remove(triple)
            undo.callback(graph.add, triple)
        for triple in new:
            graph.add(triple)
            undo.callback(graph.remove, triple)
        theory = Theory(graph, closed, old.strict, module.prefixes)
        if after:
            theory.check(module)
        yield theory
        undo.pop_all()
