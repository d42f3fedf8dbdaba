"""Compiles a query's ψ-term to SPARQL algebra."""

from __future__ import annotations

from collections import defaultdict
from typing import Final, NamedTuple

from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.errors import QueryError
from rdflib_granule.hoot import names
from rdflib_granule.hoot.mapping import MEMBER
from rdflib_granule.hoot.psi_terms import TOP, Choice, Node, Nodes, Sort, Symbol, references
from rdflib_granule.hoot.theory import Theory
from rdflib_granule.sparql import algebra as a

_MOST_NODES: Final = 1000
_NUMBERS: Final = (names.INTEGER, names.FLOAT)


class Compiled(NamedTuple):
    pattern: a.Pattern
    #: The variable of each `?` tag.
    asked: dict[str, Variable]
    #: The tags that stand for a whole set, whose variables range over its members.
    gathered: frozenset[str]
    #: What tells one such set from another.
    owners: tuple[Variable, ...]
    #: Objects of which the query says nothing, save that they exist.
    mentioned: tuple[URIRef, ...]

    @property
    def variables(self) -> tuple[Variable, ...]:
        return tuple(dict.fromkeys((*self.asked.values(), *self.owners)))

    @property
    def select(self) -> a.Select:
        return a.select(self.pattern, self.variables, distinct=True)


def compile_query(nodes: Nodes, theory: Theory, drops_implied: bool) -> Compiled:
    """Compile a query or raise `QueryError`. `drops_implied` omits sorts that features imply."""
    if len(nodes) > _MOST_NODES:
        raise QueryError(f"a query over data may have {_MOST_NODES:,} nodes, not {len(nodes):,}")
    return _Compiler(nodes, theory, drops_implied).compiled()


class _Compiler:
    def __init__(self, nodes: Nodes, theory: Theory, drops_implied: bool) -> None:
        self._nodes, self._theory, self._drops_implied = nodes, theory, drops_implied
        self._triples: list[a.Triple] = []
        self._types: list[a.Pattern] = []
        self._pins: list[a.Pattern] = []
        self._conditions: list[a.Expression] = []
        self._terms = [self._term(at, node) for at, node in enumerate(nodes)]
        self._owners: list[a.Term] = []
        self._linked: set[int] = set()
        self._implied: dict[int, list[Sort]] = defaultdict(list)

    def _term(self, at: int, node: Node) -> a.Term:
        if node.asked:
            return Variable(node.asked[0])
        constant = self._constant(node)
        return a.hidden(str(at)) if constant is None else constant

    def _constant(self, node: Node) -> a.Term | None:
        value = node.sort.value
        if value is None:
            return node.name
        # RDF from elsewhere spells one number in many ways.
        is_exact = self._theory.is_native and value.datatype == names.INTEGER
        return value if is_exact or not self._family(value) else None

    def _family(self, value: Literal) -> list[URIRef]:
        return [each for each in _NUMBERS if each in self._theory.sorts.above(value)]

    def compiled(self) -> Compiled:
        nodes, ways_in = self._nodes, references(self._nodes, -1)
        nested = {m for node in nodes for m in node.members or () if nodes[m].sort.depth}
        for at, node in enumerate(nodes):
            if node.sort.depth and (ways_in[at] > 1 or node.name is not None):
                raise QueryError("a query cannot compare whole sets; tag their members instead")
            if node.members == ():
                raise QueryError("a query cannot ask for {}: a set matches if it has these members")
            for feature, child in node.features:
                values = self._theory.signature(feature)
                self._implied[at].append(values.domain)
                self._linked.add(at)
                self._link(self._terms[at], feature, child, values.values)
            if at in nested:
                self._link(self._terms[at], MEMBER, at, TOP)
        mentioned = []
        for at, node in enumerate(nodes):
            if node.sort.depth and not ways_in[at] and node.members:
                raise QueryError("a query asks for a set with members only under a feature")
            if node.sort.depth and ways_in[at]:
                continue
            is_typed = self._restrict(self._terms[at], node.sort.element, at)
            if not is_typed and at not in self._linked:
                if not isinstance(node.name, URIRef):
                    raise QueryError("a query must give each of its terms a class or a feature")
                mentioned.append(node.name)
        # Features precede the later types, or an engine that keeps the order would cross them all.
        features = a.Bgp(tuple(self._triples))
        pattern = a.join(*self._pins, *self._types[:1], features, *self._types[1:])
        return Compiled(
            a.Filter(pattern, tuple(self._conditions)) if self._conditions else pattern,
            {tag: Variable(node.asked[0]) for node in nodes for tag in node.asked},
            frozenset(tag for node in nodes if node.sort.depth for tag in node.asked),
            tuple(owner for owner in self._owners if isinstance(owner, Variable)),
            tuple(mentioned),
        )

    def _link(self, owner: a.Term, predicate: URIRef, child: int, implied: Sort) -> None:
        """A set gets a pattern per listed member, and one if it is asked for or lists none."""
        node = self._nodes[child]
        targets = list(node.members or ()) if node.sort.depth else [child]
        for target in targets:
            self._triples.append(a.Triple(owner, predicate, self._terms[target]))
            self._implied[target].append(implied)
            self._linked.add(target)
        if node.sort.depth and (node.asked or not targets):
            if node.sort.depth > 1 or owner == self._terms[child]:
                raise QueryError("a query must list the members of a set of sets, and of its sets")
            self._triples.append(a.Triple(owner, predicate, self._terms[child]))
            self._implied[child].append(implied)
            self._owners += [owner] * bool(node.asked)
            self._restrict(self._terms[child], node.sort.element, child)

    def _restrict(self, term: a.Term, sort: Sort, at: int) -> bool:
        """Make a term be of a sort. Tell whether that takes a pattern which binds it."""
        node, sorts = self._nodes[at], self._theory.sorts
        constant = None if node.sort.depth else self._constant(node)
        if constant is not None and isinstance(term, Variable):
            self._pins.append(a.Values((term,), ((constant,),)))
        if sort == TOP or isinstance(constant, Literal):
            return sort != TOP
        implied = self._implied[at] if self._drops_implied else []
        is_implied = any(sorts.subsumes(sort, each) for each in implied)
        # The type of an owner stays if the data is normal: it is the way in to the type index.
        if is_implied and sorts.closed and not node.features:
            return False
        if any(map(names.is_data, sort.symbols)):
            tests = tuple(self._test(term, choice) for choice in _sorted(sort))
            self._conditions.append(tests[0] if len(tests) == 1 else a.Call("||", tests))
            return False
        if is_implied and not sorts.closed:
            if not node.features and isinstance(term, Variable):
                # An RDFS range says nothing of a literal.
                self._conditions.append(a.Call("!", (a.Call("ISLITERAL", (term,)),)))
            return False
        parts = tuple(_typed(term, choice) for choice in _sorted(sort))
        self._types.append(parts[0] if len(parts) == 1 else a.Union(parts))
        return True

    def _test(self, term: a.Term, choice: Choice) -> a.Expression:
        if not any(map(names.is_data, choice)):
            return a.Exists(_typed(term, choice))
        symbol, *_ = choice
        if not isinstance(symbol, Literal):
            return _has_datatype(term, symbol)
        if family := self._family(symbol):
            return a.Call("&&", (_has_datatype(term, family[0]), a.Call("=", (term, symbol))))
        return a.Call("SAMETERM", (term, symbol))


def _sorted(sort: Sort) -> list[Choice]:
    return sorted(sort.choices, key=lambda choice: sorted(map(str, choice)))


def _typed(term: a.Term, choice: Choice) -> a.Bgp:
    return a.Bgp(tuple(a.Triple(term, names.TYPE, class_) for class_ in sorted(choice)))


def _has_datatype(term: a.Term, datatype: Symbol) -> a.Expression:
    if datatype == names.LITERAL:
        return a.Call("ISLITERAL", (term,))
    kin = [each for each, family in names.FAMILY_OF.items() if family == datatype]
    return a.Call("IN", (a.Call("DATATYPE", (term,)), datatype, *kin))
