"""The operator for GRAPH. Graphs that need no reasoning are matched all at once."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from functools import reduce
from itertools import count
from operator import or_
from typing import Final

import numpy as np
from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.engine.conditions import Condition
from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.spellings import found_by
from rdflib_granule.engine.supplies import BY_NAME, Supplied, Supplies
from rdflib_granule.engine.table import UNIT, Table, coalesced
from rdflib_granule.engine.triple_patterns import Match, sampled_growth, stated_matches, with_quads
from rdflib_granule.entailment.graph_pruning import graphs_about, graphs_that_infer, graphs_using
from rdflib_granule.entailment.relation import grouped, union_of
from rdflib_granule.entailment.snapshot import View
from rdflib_granule.lazy import lazy
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import is_grouped, walk
from rdflib_granule.sparql.nesting import recursive
from rdflib_granule.sparql.writer import Writer
from rdflib_granule.storage.contents import UNION
from rdflib_granule.storage.ids import ANY, G, Ids, Mask, ids_of, is_literal
from rdflib_granule.storage.search import IdSet, distinct

# Up to this many graphs are read one by one, which needs no further order of the quads.
_FEW_GRAPHS: Final = 16
# These have to run once for each graph.
_PER_GRAPH: Final = frozenset({a.Select, a.Service, a.Repeat, a.AnyBut})
_COLUMNS = count()


class GraphMatch(Match):
    """Matches the stated triples of the graph in a column, or of all graphs if there is none."""

    def __init__(
        self,
        execution: Execution,
        graph: Variable,
        triple: a.Triple,
        nodes: Container[Variable],
        supplies: Supplies,
    ) -> None:
        union = execution.snapshot.seen_as(View.STATED).reasoner(UNION)
        super().__init__(execution, union, triple, nodes, supplies)
        self._graph = graph
        self.variables |= {graph}

    def blocks(self, table: Table) -> Iterator[Table]:
        open_, quads, forms = self._open(table), self._reasoner.quads, self._ends[1].forms
        graphs = table.columns.get(self._graph)
        for part in super().blocks(table) if graphs is None else [table]:
            patterns = self._patterns(part, ANY if graphs is None else graphs)
            for rows, found in stated_matches(self.execution, quads, patterns, forms):
                if graphs is None:
                    kept = self.execution.named_graphs.test(found[:, G])
                    rows, found, open_[G] = rows[kept], found[kept], self._graph
                yield with_quads(part, rows, found, open_)

    has_solution = Operator.has_solution

    def growth(self, table: Table) -> float:
        if self._graph not in table.columns:
            return super().growth(table)
        return sampled_growth(self.blocks, table.only(self.variables))


class InGraphs(Operator):
    """GRAPH. `plan` plans its pattern for one graph, or for the graphs in a variable's column."""

    def __init__(
        self,
        execution: Execution,
        node: a.InGraph,
        plan: Callable[[int | Variable], Operator],
        supplies: Supplies,
        conditions: Sequence[Condition],
    ) -> None:
        super().__init__(execution)
        self._name, self._pattern, self._plan = node.name, node.pattern, plan
        self._supplies, self._conditions = supplies, conditions
        self._plans: dict[int | Variable, Operator] = {}
        self._column = a.hidden(f"g{next(_COLUMNS)}")

    def label(self, writer: Writer) -> str:
        self.children = list(self._plans.values())[:3]
        more = f" (the first 3 of {len(self._plans):,})" if len(self._plans) > 3 else ""
        at_once = ", many at once" * (self._column in self._plans)
        return f"graph {writer.term(self._name)}{at_once}{more}"

    def _run(self, table: Table) -> Iterator[Table]:
        name = self._name
        if type(name) is not Variable:
            if self.execution.is_named_graph(graph := self.execution.terms.find(name)):
                yield from self._in(graph, table)
            return
        for part in table.by_boundness([name]):
            if name in part.columns:
                yield from self._in_given(part)
            elif self._chosen is not None:
                for rows in part.crossed({name: self._chosen}, len(self._chosen)):
                    yield from self._in_given(rows)
            else:
                yield from self._in_all(part)

    def _in(self, graph: int | Variable, table: Table) -> Iterator[Table]:
        if graph not in self._plans:
            self._plans[graph] = self._plan(graph)
        return self._plans[graph].run(table)

    def _in_given(self, table: Table) -> Iterator[Table]:
        """Match each row in the graph that it names."""
        name = self._name
        table = table.where(self.execution.named_graphs.test(table[name]))
        if len(distinct(table[name])) > _FEW_GRAPHS and self._inferring is not None:
            infers = self._inferring.test(table[name])
            if not infers.all():
                yield from self._at_once(
                    table.with_column(self._column, table[name]).where(~infers)
                )
            table = table.where(infers)
        for graph, rows in grouped(table[name]):
            yield from self._in(int(graph[0]), table.take(rows))

    def _in_all(self, table: Table) -> Iterator[Table]:
        name, graphs = self._name, self.execution.named_graphs.ids
        is_many = len(graphs) > _FEW_GRAPHS
        if is_many and self._inferring is not None:
            infers = self._inferring.test(graphs)
            graphs, plain = graphs[infers], graphs[~infers]
            if len(plain) and self._finds_its_graphs:
                for block in self._at_once(table):
                    yield block.where(~self._inferring.test(block[name]))
            elif len(plain):
                for rows in table.crossed({name: plain, self._column: plain}, len(plain)):
                    yield from self._at_once(rows)
        if len(graphs) > _FEW_GRAPHS:
            graphs = graphs[self._may_match(self._pattern, graphs, table)]
        blocks = (b for g in graphs.tolist() for b in self._in(g, table.with_column(name, g)))
        yield from coalesced(blocks) if is_many else blocks

    def _at_once(self, table: Table) -> Iterator[Table]:
        for block in self._in(self._column, table):
            graphs = block[self._column]
            yield self.execution.merged(block.without(self._column), {self._name: graphs})

    @lazy
    def _finds_its_graphs(self) -> bool:
        """Whether triple patterns bind the graph before anything depends on it."""
        is_tested = any(self._name in each.variables for each in self._conditions)
        return not is_tested and _starts_with_triples(self._pattern)

    @lazy
    def _chosen(self) -> Ids | None:
        """The graphs that a condition allows, if it lists them."""
        for condition in self._conditions:
            if list(condition.choices) == [self._name]:
                [(same, _)] = condition.choices.values()
                return distinct(ids_of(ANY, *map(self.execution.terms.find, same)))
        return None

    @lazy
    def _inferring(self) -> IdSet | None:
        """The graphs in which the pattern may match more than is stated. None stands for all."""
        execution, nodes = self.execution, list(walk(self._pattern))
        if not _PER_GRAPH.isdisjoint(map(type, nodes)):
            return None
        terms, given = execution.terms, execution.options.bindings.values()
        supplies = Supplied(self._supplies).add(self._pattern).to().values()
        names_more = any(each.special(terms) for each in supplies) or not BY_NAME.isdisjoint(
            node for node in (*nodes, *given) if type(node) is URIRef
        )
        steps = [each for n in nodes if type(n) is a.Triple for each in walk(n.predicate)]
        predicates = None
        if not any(type(each) is Variable for each in steps):
            predicates = [terms.intern(each) for each in steps if isinstance(each, URIRef)]
        return graphs_that_infer(execution.snapshot, predicates, names_more)

    @recursive
    def _may_match(self, pattern: a.Pattern, graphs: Ids, table: Table) -> Mask:
        """Tell which graphs have each term that a solution needs, as far as an index can."""
        kept, pending = np.ones(len(graphs), np.bool_), [pattern]
        while pending:
            match node := pending.pop():
                case a.Bgp(triples):
                    for triple in triples:
                        for allowed in self._candidate_graphs(triple, table):
                            kept &= True if allowed is None else allowed.test(graphs)
                case a.Join(parts):
                    pending += parts
                case a.Union(parts):
                    kept &= reduce(or_, (self._may_match(p, graphs, table) for p in parts), False)
                case a.LeftJoin(inner) | a.Minus(inner) | a.Filter(inner) | a.Extend(inner):
                    pending.append(inner)
                case a.Select(inner) if node.group_by or not is_grouped(node):
                    kept &= self._may_match(inner, graphs, UNIT)
        return kept

    def _candidate_graphs(self, triple: a.Triple, table: Table) -> Iterator[IdSet | None]:
        """Give sets of graphs outside each of which a triple pattern has no match."""
        snapshot, terms, path = self.execution.snapshot, self.execution.terms, triple.predicate
        if any(type(part) is a.Repeat and part.times != "+" for part in walk(path)):
            return
        ends = []
        for end in triple[::2]:
            if type(end) is Literal:
                ends.append(ids_of(*found_by(terms, end)))
            elif type(end) is not Variable:
                ends.append(ids_of(terms.intern(end)))
            elif table[end].all() and not is_literal(table[end]).any():
                ends.append(union_of([table[end]]))
        found = [about for ids in ends if (about := graphs_about(snapshot, ids)) is not None]
        step = path.path if type(path) is a.Repeat else path
        if not found and type(step) is URIRef:
            yield graphs_using(snapshot, terms.intern(step))
        yield from found


def _starts_with_triples(pattern: a.Pattern) -> bool:
    """Tell whether, in any order of its joins, a triple pattern runs before any other link."""
    pending = [pattern]
    while pending:
        match pending.pop():
            case a.Bgp(triples) if triples:
                pass
            case a.Union(parts):
                pending += parts
            case a.Join(parts) if others := [part for part in parts if type(part) is not a.Values]:
                pending += others
            case a.LeftJoin(inner) | a.Minus(inner) | a.Filter(inner) | a.Extend(inner):
                pending.append(inner)
            case _:
                return False
    return True
