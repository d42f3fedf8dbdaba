"""Reads the patterns and expressions of rdflib's syntax tree into the algebra."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain, count
from typing import Any, Final

from pyparsing import ParseResults
from rdflib.namespace import RDF
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.term import BNode, Identifier, Variable

from rdflib_granule.errors import QueryError
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import in_scope, is_grouped, operands
from rdflib_granule.sparql.prepared.terms import TermReader

_ALIASES: Final = {"URI": "IRI", "ISURI": "ISIRI", "GROUPCONCAT": "GROUP_CONCAT"}
_CONNECTIVES: Final = {"ConditionalOrExpression": "||", "ConditionalAndExpression": "&&"}
_UNARY: Final = {"UnaryNot": "!", "UnaryPlus": "+", "UnaryMinus": "-"}


def _listed(node: Any) -> list[Any]:
    """Undo the parser's habit of unwrapping a list of one, and of calling an empty one nil."""
    if isinstance(node, list | ParseResults):
        return list(node)
    return [] if node is None or node is RDF.nil or node == RDF.nil else [node]


def _visible(pattern: a.Pattern) -> tuple[Variable, ...]:
    return tuple(variable for variable in in_scope(pattern) if not a.is_hidden(variable))


class QueryReader(TermReader):
    def __init__(self, prefixes: Mapping[str, str], base: str | None) -> None:
        super().__init__(prefixes, base)
        self._numbers = count()
        self._blanks: dict[BNode, Variable] = {}
        self._owners: dict[BNode, object] = {}

    def query(self, tree: CompValue) -> a.Query:
        form: Any = tree.name.removesuffix("Query").upper()
        body = self._select(tree)
        template: tuple[a.Triple, ...] = ()
        described: tuple[a.Term, ...] = ()
        if form == "CONSTRUCT":
            is_short = tree.where is None or tree.where.name == "FakeGroupGraphPatten"
            blocks = tree.where.part[0].triples if is_short and tree.where else tree.template
            template = tuple(self.triples(blocks))
        elif form == "DESCRIBE":
            described = tuple(map(self.term, tree.var)) if tree.var else body.variables
        return a.Query(form, body, template, described, self.dataset(tree.datasetClause), self.base)

    def dataset(self, clauses: list[CompValue] | None) -> a.DatasetClause | None:
        if not clauses:
            return None
        default = [self.iri(clause.default) for clause in clauses if "default" in clause]
        named = [self.iri(clause.named) for clause in clauses if "named" in clause]
        return a.DatasetClause(tuple(dict.fromkeys(default)), tuple(dict.fromkeys(named)))

    def _select(self, tree: CompValue) -> a.Select:
        pattern = self.group(tree.where)
        values = None if tree.valuesClause is None else self._values(tree.valuesClause)
        group_by = tuple(map(self._grouping, tree.groupby.condition if tree.groupby else ()))
        if tree.projection:
            projection = tuple(map(self._projected, tree.projection))
        else:
            visible = _visible(pattern if values is None else a.Join((pattern, values)))
            projection = a.select(pattern, visible).projection
        window = tree.limitoffset or CompValue("")
        select = a.Select(
            pattern,
            projection,
            distinct=tree.modifier is not None,
            group_by=group_by,
            having=self.expressions(tree.having.condition if tree.having else ()),
            values=values,
            order_by=tuple(map(self.ordering, tree.orderby.condition if tree.orderby else ())),
            offset=0 if window.offset is None else int(window.offset),
            limit=None if window.limit is None else int(window.limit),
        )
        if tree.name in ("SelectQuery", "SubSelect"):
            _check_projection(select, is_star=not tree.projection)
        return replace(select, projection=tuple(dict.fromkeys(projection)))

    def _projected(self, node: CompValue) -> a.Named:
        if node.var is not None:
            return a.Named(node.var, node.var)
        return a.Named(self.expression(node.expr), node.evar)

    def _grouping(self, node: Any) -> a.Named:
        is_named = getattr(node, "name", None) == "GroupAs"
        expression = self._ungrouped(node.expr if is_named else node, "GROUP BY")
        if is_named and node.var is not None:
            return a.Named(expression, node.var)
        return a.Named(expression, expression if type(expression) is Variable else self.fresh())

    def ordering(self, node: CompValue) -> a.Ordering:
        return a.Ordering(self.expression(node.expr), node.order == "DESC")

    def fresh(self) -> Variable:
        return a.hidden(f"b{next(self._numbers)}")

    def group(self, tree: CompValue | None) -> a.Pattern:
        pattern, conditions = self._unfiltered(tree)
        return a.Filter(pattern, conditions) if conditions else pattern

    def _unfiltered(self, tree: CompValue | None) -> tuple[a.Pattern, tuple[a.Expression, ...]]:
        if tree is not None and tree.name == "SubSelect":
            return self._select(tree), ()
        joined: list[a.Pattern] = []
        conditions = []
        basic_pattern = object()
        for part in (tree and tree.part) or ():
            if part.name not in ("TriplesBlock", "Filter"):
                basic_pattern = object()
            match part.name:
                case "TriplesBlock":
                    triples = self.triples(part.triples)
                    self.claim_blanks(triples, basic_pattern, "basic graph pattern")
                    joined.append(self.bgp(triples))
                case "Filter":
                    conditions.append(self._ungrouped(part.expr, "FILTER"))
                case "OptionalGraphPattern":
                    joined = [a.LeftJoin(a.join(*joined), *self._unfiltered(part.graph))]
                case "MinusGraphPattern":
                    joined = [a.Minus(a.join(*joined), self.group(part.graph))]
                case "Bind":
                    before = a.join(*joined)
                    if part.var in in_scope(before):
                        raise QueryError(f"BIND cannot assign ?{part.var}, which is already in use")
                    joined = [a.Extend(before, part.var, self._ungrouped(part.expr, "BIND"))]
                case _:
                    joined.append(self._operand(part))
        return a.join(*joined), tuple(conditions)

    def _operand(self, part: CompValue) -> a.Pattern:
        match part.name:
            case "GroupOrUnionGraphPattern":
                choices = tuple(map(self.group, part.graph))
                return a.Union(choices) if len(choices) > 1 else choices[0]
            case "GraphGraphPattern":
                return a.InGraph(self.term(part.term), self.group(part.graph))
            case "InlineData":
                return self._values(part)
        return a.Service(self.term(part.term), self.group(part.graph), part.silent is not None)

    def claim_blanks(self, triples: Iterable[a.Triple], owner: object, kind: str) -> None:
        for term in chain.from_iterable(triples):
            if isinstance(term, BNode) and self._owners.setdefault(term, owner) is not owner:
                raise QueryError(f"the blank node _:{term} is used in more than one {kind}")

    def bgp(self, triples: Iterable[a.Triple]) -> a.Bgp:
        return a.Bgp(tuple(a.Triple(self._unblank(s), p, self._unblank(o)) for s, p, o in triples))

    def _unblank(self, term: a.Term) -> a.Term:
        if isinstance(term, BNode) and term not in self._blanks:
            self._blanks[term] = self.fresh()
        return self._blanks[term] if isinstance(term, BNode) else term

    def _values(self, tree: CompValue) -> a.Values:
        variables = tuple(tree.var or ())
        if len(set(variables)) < len(variables):
            raise QueryError(f"VALUES names ?{max(variables, key=variables.count)} twice")
        rows = []
        for row in tree.value or ():
            cells = (
                list(row) if isinstance(row, list | ParseResults) else [row] if variables else []
            )
            if len(cells) != len(variables):
                raise QueryError(f"a row of VALUES has {len(cells)} terms, not {len(variables)}")
            rows.append(tuple(None if type(cell) is str else self.term(cell) for cell in cells))
        return a.Values(variables, tuple(rows))

    def _ungrouped(self, node: Any, place: str) -> a.Expression:
        expression = self.expression(node)
        for operand in operands(expression):
            if isinstance(operand, a.Aggregate):
                raise QueryError(f"the aggregate {operand.function} cannot be used in {place}")
        return expression

    def expressions(self, nodes: Any) -> tuple[a.Expression, ...]:
        return tuple(map(self.expression, nodes))

    def expression(self, node: Any) -> a.Expression:
        # The parser wraps each operand once for every level of precedence.
        while (
            isinstance(node, CompValue) and node.name.endswith("Expression") and "other" not in node
        ):
            node = node.expr
        if isinstance(node, Identifier) or node.name in ("literal", "pname"):
            return self.term(node)
        if node.name.endswith("Expression"):
            return self._operation(node)
        if node.name in _UNARY:
            return a.Call(_UNARY[node.name], (self.expression(node.expr),))
        if node.name == "Function":
            return a.Call(self.iri(node.iri), self.expressions(node.expr or ()))
        kind, _, name = node.name.partition("_")
        name = _ALIASES.get(name.upper(), name.upper())
        if kind == "Aggregate":
            argument = None if type(node.vars) is str else self._ungrouped(node.vars, name)
            separator = " " if node.separator is None else str(node.separator)
            return a.Aggregate(name, argument, node.distinct == "DISTINCT", separator)
        if name in ("EXISTS", "NOTEXISTS"):
            exists = a.Exists(self.group(node.graph))
            return exists if name == "EXISTS" else a.Call("!", (exists,))
        if name in ("CONCAT", "COALESCE"):
            return a.Call(name, self.expressions(_listed(node.arg)))
        return a.Call(name, self.expressions(node[key] for key in node if key != "_vars"))

    def _operation(self, node: CompValue) -> a.Expression:
        left = self.expression(node.expr)
        if node.name in _CONNECTIVES:
            return a.Call(_CONNECTIVES[node.name], (left, *self.expressions(node.other)))
        if node.name != "RelationalExpression":
            for operator, right in zip(node.op, node.other, strict=True):
                left = a.Call(operator, (left, self.expression(right)))
            return left
        if node.op not in ("IN", "NOT IN"):
            return a.Call(node.op, (left, self.expression(node.other)))
        is_among = a.Call("IN", (left, *self.expressions(_listed(node.other))))
        return is_among if node.op == "IN" else a.Call("!", (is_among,))


def _check_projection(select: a.Select, is_star: bool) -> None:
    grouped = is_grouped(select)
    if grouped and is_star:
        raise QueryError("SELECT * cannot be used with GROUP BY or an aggregate")
    known = {key.variable for key in select.group_by} if grouped else set(in_scope(select.pattern))
    for expression, variable in select.projection:
        if expression != variable and variable in known:
            raise QueryError(f"AS cannot assign ?{variable}, which is already in use")
        for operand in operands(expression) if grouped else ():
            if isinstance(operand, Variable) and operand not in known:
                raise QueryError(f"?{operand} is selected, but neither grouped by nor aggregated")
        known.add(variable)
