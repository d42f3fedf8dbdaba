"""The QBox: answers a query from the TBox if it can, and else from the data."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any, overload

from rdflib.graph import Graph
from rdflib.term import BNode, Variable

from rdflib_granule.errors import Inconsistent, QueryError
from rdflib_granule.hoot import mapping
from rdflib_granule.hoot.compiling import Compiled, compile_query
from rdflib_granule.hoot.names import TYPE
from rdflib_granule.hoot.normal_forms import extract, solutions, tidied
from rdflib_granule.hoot.printing import Term
from rdflib_granule.hoot.psi_terms import ANY_SET, Node, Sort, rooted_at
from rdflib_granule.hoot.retrieval import Data, Rows, retrieve, selection, text_of
from rdflib_granule.hoot.statements import Statement
from rdflib_granule.hoot.theory import Theory
from rdflib_granule.hoot.unification import Solver, Undeclared
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.algebra import plain

Answer = dict[str, Term]


class Answers(Sequence[Answer]):
    """Each answer maps the query's `?` tags to ψ-terms, which are made as they are read.

    A query with no such tag gets its terms under "1", "2" and so on.
    """

    def __init__(
        self,
        tags: Sequence[str],
        rows: Rows,
        make: Callable[[Any], Term] = lambda term: term,
        *,
        from_data: bool = False,
        inconsistency: Inconsistent | None = None,
    ) -> None:
        self.tags, self._make = tuple(tags), make
        #: From data, the rdflib terms of each answer, with a tuple for a set. Else the ψ-terms.
        self.rows = rows
        self.from_data = from_data
        #: Why the query can have no answer, if the TBox shows that.
        self.inconsistency = inconsistency

    def __len__(self) -> int:
        return len(self.rows)

    @overload
    def __getitem__(self, at: int) -> Answer: ...
    @overload
    def __getitem__(self, at: slice) -> list[Answer]: ...
    def __getitem__(self, at: int | slice) -> Answer | list[Answer]:
        if isinstance(at, slice):
            return [self[each] for each in range(len(self))[at]]
        return dict(zip(self.tags, map(self._make, self.rows[at]), strict=True))

    def lines(self) -> Iterator[str]:
        """Give each answer as a line of text, in order, or else a line that says why none is."""
        if not self.rows:
            yield f"no: inconsistent {self.inconsistency}" if self.inconsistency else "no"
        yield from sorted(
            ", ".join(f"{t}" if tag.isdecimal() else f"?{tag} = {t}" for tag, t in answer.items())
            or "yes"
            for answer in self
        )

    def __repr__(self) -> str:
        return "\n".join(self.lines())


class QueryRunner:
    """One query, ready to give its answers or its SPARQL."""

    def __init__(self, statement: Statement, theory: Theory, data: Data, normalize: bool) -> None:
        self._theory, self._data, self._normalize = theory, data, normalize
        nodes = list(statement.nodes)
        self._needs_data = not statement.is_subsumption and any(n.asked or n.name for n in nodes)
        if not statement.is_subsumption and not any(node.asked for node in nodes):
            for rank, root in enumerate(statement.roots, 1):
                nodes[root] = nodes[root]._replace(tags=(*nodes[root].tags, f"?{rank}"))
        self._statement = statement._replace(nodes=nodes)
        self._tags = list(dict.fromkeys(tag for node in nodes for tag in node.asked))

    def answers(self, tbox_only: bool) -> Answers:
        try:
            if self._statement.is_subsumption:
                return self._subsumptions()
            if tbox_only or not self._needs_data:
                return self._normal_forms()
            compiled = self._compiled()
        except Inconsistent as error:
            return Answers(self._tags, [], inconsistency=error)
        rows, describe = retrieve(compiled, self._theory, self._data)
        rows = _arranged(rows, compiled, self._tags)
        return Answers(self._tags, rows, lambda cell: self._term(cell, describe), from_data=True)

    def sparql(self) -> str:
        if self._statement.is_subsumption:
            raise self._statement.error("the TBox answers is-a, so there is no SPARQL for it")
        try:
            select = selection(self._compiled(), self._theory, self._data)
        except Inconsistent:
            select = a.select(a.Union(()), tuple(map(Variable, self._tags)))
        return text_of(select, self._theory)

    def _solved(self, nodes: list[Node], typed: bool) -> Solver:
        solver = Solver(self._theory, typed)
        try:
            solver.add([nodes])
            solver.solve()
        except Undeclared as error:
            # That is a mistake in the query, not an answer to it.
            raise self._statement.error(error.cause) from None
        return solver

    def _compiled(self) -> Compiled:
        nodes, theory = list(map(self._resolved, self._statement.nodes)), self._theory
        solver = self._solved(nodes, self._normalize)
        if self._normalize and not theory.sorts.closed:
            # Open data may not state the narrower sorts, and the features imply them anyway.
            solver = self._solved(nodes, typed=False)
        try:
            return compile_query(extract(solver, self._statement.roots)[0], theory, self._normalize)
        except QueryError as error:
            raise self._statement.error(str(error)) from None

    def _resolved(self, node: Node) -> Node:
        """A `#` tag may name a value or a set, which the data holds in its place."""
        if node.name is None:
            return node
        data = self._data
        describe = data.predicate_objects if isinstance(data, Graph) else self._theory.describe
        stated: list[tuple[Any, Any]] = list(describe(node.name))
        for value in (obj for predicate, obj in stated if predicate == mapping.VALUE):
            choices = frozenset(choice | {plain(value)} for choice in node.sort.choices)
            return node._replace(sort=Sort(choices, node.sort.depth), name=None)
        is_set = any(obj == mapping.SET for _, obj in stated)
        return node._replace(sort=ANY_SET) if is_set and not node.asked else node

    def _normal_forms(self) -> Answers:
        solver, rows = self._solved(self._statement.nodes, typed=True), []
        for sorts in solutions(solver):
            row = []
            for tag in self._tags:
                nodes = tidied(solver, extract(solver, [solver.tagged[f"?{tag}"]], sorts)[0])
                own = nodes[0]._replace(tags=tuple(t for t in nodes[0].tags if t != f"?{tag}"))
                row.append(Term(rooted_at([own, *nodes[1:]], 0), self._theory.prefixes))
            rows.append(tuple(row))
        return Answers(self._tags, list(dict.fromkeys(rows)) if len(rows) > 1 else rows)

    def _subsumptions(self) -> Answers:
        statement, sorts = self._statement, self._theory.sorts
        solver = self._solved(statement.nodes, typed=True)
        lower, upper = (solver.sorts[solver.find(root)] for root in statement.roots)
        if not self._tags:
            return Answers((), [()] if sorts.subsumes(upper, lower) else [])
        if statement.nodes[statement.roots[0]].asked:
            names = sorts.below(upper)
            found = [name for name in names if sorts.subsumes(upper, Sort.of(name))]
        else:
            names = {each for symbol in lower.symbols for each in sorts.above(symbol)}
            found = [name for name in names if sorts.subsumes(Sort.of(name), lower)]
        terms = (Term([Node(Sort.of(name))], sorts.prefixes) for name in sorted(found, key=str))
        return Answers(self._tags, [(term,) * len(self._tags) for term in terms])

    def _term(self, cell: Any, describe: mapping.Describe) -> Term:
        theory = self._theory
        if not isinstance(cell, tuple):
            return Term(mapping.read(cell, describe, theory, lambda _: False), theory.prefixes)
        whole, is_member = BNode(), set(cell).__contains__
        pairs = [(TYPE, mapping.SET), *((mapping.MEMBER, member) for member in cell)]
        nodes = mapping.read(
            whole, lambda each: pairs if each == whole else describe(each), theory, is_member
        )
        return Term(nodes, theory.prefixes)


def _arranged(rows: Rows, compiled: Compiled, tags: list[str]) -> Rows:
    """Give a column to each tag, and gather the members of the sets that are asked for."""
    variables = compiled.variables
    columns = [variables.index(compiled.asked[tag]) for tag in tags]
    if not compiled.gathered:
        is_in_order = columns == list(range(len(variables)))
        return rows if is_in_order else [tuple(row[at] for at in columns) for row in rows]
    sets = {variables.index(compiled.asked[tag]) for tag in compiled.gathered}
    groups: dict[tuple[Any, ...], Rows] = {}
    for row in rows:
        groups.setdefault(tuple(c for at, c in enumerate(row) if at not in sets), []).append(row)
    gathered = (
        tuple(
            tuple(sorted({row[at] for row in group}, key=str)) if at in sets else group[0][at]
            for at in columns
        )
        for group in groups.values()
    )
    return list(dict.fromkeys(gathered))
