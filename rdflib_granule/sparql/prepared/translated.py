"""Reads the queries and updates that rdflib has translated."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.term import BNode, Literal, Variable

from rdflib_granule.errors import QueryError
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.sparql.nesting import recursive
from rdflib_granule.sparql.prepared.untranslated import ParseTreeReader, triples_of


class AlgebraReader(ParseTreeReader):
    def __init__(self, base: str | None) -> None:
        super().__init__()
        self._base = base

    def query(self, tree: CompValue) -> a.Query:
        form: Any = tree.name.removesuffix("Query").upper()
        pattern = self.group(tree.p)
        body = pattern if isinstance(pattern, a.Select) else a.select(pattern, ())
        template = triples_of(tree.template)
        if form == "CONSTRUCT" and tree.template is None and isinstance(body.pattern, a.Bgp):
            template = body.pattern.triples
        described = tuple(tree.PV) if form == "DESCRIBE" else ()
        return a.Query(form, body, template, described, _dataset(tree.datasetClause), self._base)

    def operation(self, tree: CompValue) -> a.Modify | a.Manage:
        action: Any = tree.name.upper()
        silent = tree.silent is not None
        match tree.name:
            case "Load":
                target = "DEFAULT" if tree.graphiri is None else tree.graphiri
                return a.Manage(action, target, tree.iri, silent)
            case "Clear" | "Drop" | "Create":
                return a.Manage(action, tree.graphiri, None, silent)
            case "Add" | "Copy" | "Move":
                return a.Manage(action, tree.graph[1], tree.graph[0], silent)
        modify = self._modify(tree)
        _forbid(BNode, modify.delete, "DELETE cannot hold a blank node")
        if tree.name.endswith("Data"):
            _forbid(Variable, modify, "INSERT DATA and DELETE DATA cannot hold a variable")
            subjects = tuple(quad.triple.subject for quad in modify.insert)
            _forbid(Literal, subjects, "INSERT DATA cannot have a literal for a subject")
        return modify

    def _modify(self, tree: CompValue) -> a.Modify:
        match tree.name:
            case "InsertData":
                return a.Modify(insert=_quads(tree))
            case "DeleteData":
                return a.Modify(delete=_quads(tree))
            case "DeleteWhere":
                return a.Modify(delete=_quads(tree), where=a.pattern_of(_quads(tree)))
        return a.Modify(
            delete=() if tree.delete is None else _quads(tree.delete),
            insert=() if tree.insert is None else _quads(tree.insert),
            where=self.group(tree.where),
            with_graph=tree.withClause,
            using=_dataset(tree.using),
            base=self._base,
        )

    def expression(self, node: Any) -> a.Expression:
        name = node.name if isinstance(node, CompValue) else None
        return Literal(True) if name == "TrueFilter" else super().expression(node)

    @recursive
    def group(self, tree: Any) -> a.Pattern:
        if tree is None or isinstance(tree, list):
            return a.Bgp() if tree is None else a.Union(())
        match tree.name:
            case "BGP":
                return self.bgp(triples_of(tree.triples))
            case "Join":
                return a.join(self.group(tree.p1), self.group(tree.p2))
            case "Union":
                return a.Union((self.group(tree.p1), self.group(tree.p2)))
            case "Minus":
                return a.Minus(self.group(tree.p1), self.group(tree.p2))
            case "LeftJoin":
                left, right = self.group(tree.p1), self.group(tree.p2)
                return a.LeftJoin(left, right, (self.expression(tree.expr),))
            case "Filter":
                return a.Filter(self.group(tree.p), (self.expression(tree.expr),))
            case "Extend":
                return a.Extend(self.group(tree.p), tree.var, self.expression(tree.expr))
            case "Graph":
                return a.InGraph(tree.term, self.group(tree.p))
            case "ToMultiSet":
                return self.group(tree.p)
            case "values":
                return _values(tree.res)
            case "AggregateJoin":
                return self._aggregation(tree)
            case "Project" | "Distinct" | "Reduced" | "Slice":
                return self._modified(tree)
            case "ServiceGraphPattern":
                return a.Service(tree.term, self.group(tree.graph), tree.silent is not None)
            case "GroupGraphPatternSub" | "SubSelect":
                return super().group(tree)
        raise QueryError(f"the prepared query has a {tree.name}, which is not SPARQL 1.1")

    def _aggregation(self, tree: CompValue) -> a.Select:
        keys = tuple(map(self._grouping, tree.p.expr or ()))
        results = tuple(a.Named(self.expression(each), each.res) for each in tree.A)
        kept = a.select(a.Bgp(), tuple(key.variable for key in keys)).projection
        # rdflib samples each selected key and assigns it again, which changes nothing.
        return a.Select(self.group(tree.p.p), (*kept, *results), group_by=keys)

    def _modified(self, tree: CompValue) -> a.Select:
        if tree.name != "Project":
            inner = self._modified(tree.p)
            if tree.name == "Slice":
                return replace(inner, offset=tree.start, limit=tree.length)
            return replace(inner, distinct=True)
        is_ordered = tree.p.name == "OrderBy"
        pattern = self.group(tree.p.p if is_ordered else tree.p)
        variables = tuple(term for term in tree.PV if isinstance(term, Variable))
        order_by = tuple(map(self.ordering, tree.p.expr)) if is_ordered else ()
        return replace(a.select(pattern, variables), order_by=order_by)


def _dataset(clauses: list[CompValue] | None) -> a.DatasetClause | None:
    if not clauses:
        return None
    default = dict.fromkeys(clause.default for clause in clauses if "default" in clause)
    named = dict.fromkeys(clause.named for clause in clauses if "named" in clause)
    return a.DatasetClause(tuple(default), tuple(named))


def _quads(clause: CompValue) -> tuple[a.Quad, ...]:
    blocks = {None: clause.triples, **(clause.quads or {})}
    return tuple(a.Quad(name, each) for name in blocks for each in triples_of(blocks[name]))


def _forbid(kind: type, node: object, message: str) -> None:
    if any(isinstance(part, kind) for part in walk(node)):
        raise QueryError(message)


def _values(rows: list[dict[Variable, Any]]) -> a.Values:
    variables = tuple(dict.fromkeys(variable for row in rows for variable in row))
    cells = ((row.get(variable) for variable in variables) for row in rows)
    return a.Values(
        variables, tuple(tuple(None if type(c) is str else c for c in r) for r in cells)
    )
