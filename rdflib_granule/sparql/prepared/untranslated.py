"""Reads rdflib's parse trees: expressions, triples, and the patterns under EXISTS or SERVICE."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count
from typing import Any, Final

from pyparsing import ParseResults
from rdflib import paths
from rdflib.namespace import RDF
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.term import BNode, Identifier, Variable

from rdflib_granule.errors import QueryError
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import visible
from rdflib_granule.sparql.grammar.expressions import SYNONYMS
from rdflib_granule.sparql.nesting import recursive

_ALIASES: Final = {**SYNONYMS, "GROUPCONCAT": "GROUP_CONCAT"}
_CONNECTIVES: Final = {"ConditionalOrExpression": "||", "ConditionalAndExpression": "&&"}
_UNARY: Final = {"UnaryNot": "!", "UnaryPlus": "+", "UnaryMinus": "-"}


def _listed(node: Any) -> list[Any]:
    """Undo the parser's habit of unwrapping a list of one, and of calling an empty one nil."""
    if isinstance(node, list | ParseResults):
        return list(node)
    return [] if node is None or node is RDF.nil or node == RDF.nil else [node]


class ParseTreeReader:
    def __init__(self) -> None:
        self._numbers = count()
        self._blanks: dict[BNode, Variable] = {}

    def _select(self, tree: CompValue) -> a.Select:
        pattern = self.group(tree.where)
        values = None if tree.valuesClause is None else self._values(tree.valuesClause)
        group_by = tuple(map(self._grouping, tree.groupby.condition if tree.groupby else ()))
        if tree.projection:
            projection = tuple(map(self._projected, tree.projection))
        else:
            variables = visible(pattern if values is None else a.Join((pattern, values)))
            projection = a.select(pattern, variables).projection
        window = tree.limitoffset or CompValue("")
        return a.Select(
            pattern,
            tuple(dict.fromkeys(projection)),
            distinct=tree.modifier is not None,
            group_by=group_by,
            having=self.expressions(tree.having.condition if tree.having else ()),
            values=values,
            order_by=tuple(map(self.ordering, tree.orderby.condition if tree.orderby else ())),
            offset=0 if window.offset is None else int(window.offset),
            limit=None if window.limit is None else int(window.limit),
        )

    def _projected(self, node: CompValue) -> a.Named:
        if node.var is not None:
            return a.Named(node.var, node.var)
        return a.Named(self.expression(node.expr), node.evar)

    def _grouping(self, node: Any) -> a.Named:
        is_named = getattr(node, "name", None) == "GroupAs"
        expression = self.expression(node.expr if is_named else node)
        if is_named and node.var is not None:
            return a.Named(expression, node.var)
        return a.Named(expression, expression if type(expression) is Variable else self.fresh())

    def ordering(self, node: CompValue) -> a.Ordering:
        return a.Ordering(self.expression(node.expr), node.order == "DESC")

    def fresh(self) -> Variable:
        return a.hidden(f"b{next(self._numbers)}")

    @recursive
    def group(self, tree: CompValue | None) -> a.Pattern:
        pattern, conditions = self._unfiltered(tree)
        return a.Filter(pattern, conditions) if conditions else pattern

    def _unfiltered(self, tree: CompValue | None) -> tuple[a.Pattern, tuple[a.Expression, ...]]:
        if tree is not None and tree.name == "SubSelect":
            return self._select(tree), ()
        joined: list[a.Pattern] = []
        conditions = []
        for part in (tree and tree.part) or ():
            match part.name:
                case "TriplesBlock":
                    joined.append(self.bgp(triples_of(part.triples)))
                case "Filter":
                    conditions.append(self.expression(part.expr))
                case "OptionalGraphPattern":
                    joined = [a.LeftJoin(a.join(*joined), *self._unfiltered(part.graph))]
                case "MinusGraphPattern":
                    joined = [a.Minus(a.join(*joined), self.group(part.graph))]
                case "Bind":
                    joined = [a.Extend(a.join(*joined), part.var, self.expression(part.expr))]
                case _:
                    joined.append(self._operand(part))
        return a.join(*joined), tuple(conditions)

    def _operand(self, part: CompValue) -> a.Pattern:
        match part.name:
            case "GroupOrUnionGraphPattern":
                choices = tuple(map(self.group, part.graph))
                return a.Union(choices) if len(choices) > 1 else choices[0]
            case "GraphGraphPattern":
                return a.InGraph(part.term, self.group(part.graph))
            case "InlineData":
                return self._values(part)
        return a.Service(part.term, self.group(part.graph), part.silent is not None)

    def bgp(self, triples: Iterable[a.Triple]) -> a.Bgp:
        return a.Bgp(tuple(a.Triple(self._unblank(s), p, self._unblank(o)) for s, p, o in triples))

    def _unblank(self, term: a.Term) -> a.Term:
        if isinstance(term, BNode) and term not in self._blanks:
            self._blanks[term] = self.fresh()
        return self._blanks[term] if isinstance(term, BNode) else term

    def _values(self, tree: CompValue) -> a.Values:
        variables = tuple(tree.var or ())
        rows = []
        for row in tree.value or ():
            cells = row if isinstance(row, list | ParseResults) else [row] if variables else []
            if len(cells) != len(variables):
                raise QueryError(f"a row of VALUES has {len(cells)} terms, not {len(variables)}")
            rows.append(tuple(None if type(cell) is str else cell for cell in cells))
        return a.Values(variables, tuple(rows))

    def expressions(self, nodes: Any) -> tuple[a.Expression, ...]:
        return tuple(map(self.expression, nodes))

    @recursive
    def expression(self, node: Any) -> a.Expression:
        # The parser wraps each operand once for every level of precedence.
        while (
            isinstance(node, CompValue) and node.name.endswith("Expression") and "other" not in node
        ):
            node = node.expr
        if isinstance(node, Identifier):
            return node
        if node.name.endswith("Expression"):
            return self._operation(node)
        if node.name in _UNARY:
            return a.Call(_UNARY[node.name], (self.expression(node.expr),))
        if node.name == "Function":
            return a.Call(node.iri, self.expressions(node.expr or ()))
        kind, _, name = node.name.partition("_")
        name = _ALIASES.get(name.upper(), name.upper())
        if kind == "Aggregate":
            argument = None if type(node.vars) is str else self.expression(node.vars)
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


def triples_of(blocks: Iterable[Any] | None) -> tuple[a.Triple, ...]:
    """Read blocks that each list the terms of one or more triples."""
    nodes = [node for block in blocks or () for node in block]
    return tuple(map(a.Triple, nodes[::3], map(_path, nodes[1::3]), nodes[2::3]))


@recursive
def _path(node: Any) -> Any:
    match node:
        case paths.InvPath():
            return a.Inverse(_path(node.arg))
        case paths.SequencePath():
            return a.Sequence(tuple(map(_path, node.args)))
        case paths.AlternativePath():
            return a.Alternative(tuple(map(_path, node.args)))
        case paths.MulPath():
            return a.Repeat(_path(node.path), node.mod)
        case paths.NegatedPath():
            return _negated(node.args)
        # A path outside WHERE is left as it was parsed.
        case CompValue(name="PathAlternative" | "PathSequence") if len(node.part) == 1:
            return _path(node.part[0])
        case CompValue(name="PathAlternative"):
            return a.Alternative(tuple(map(_path, node.part)))
        case CompValue(name="PathSequence"):
            return a.Sequence(tuple(map(_path, node.part)))
        case CompValue(name="PathElt"):
            return a.Repeat(_path(node.part), node.mod) if node.mod else _path(node.part)
        case CompValue(name="PathEltOrInverse"):
            return a.Inverse(_path(node.part))
        case CompValue(name="PathNegatedPropertySet"):
            return _negated(node.part or ())
        case CompValue():
            raise QueryError(f"the prepared query has a {node.name}, which is not SPARQL 1.1")
    return node


def _negated(parts: Iterable[Any]) -> a.Path:
    forward = tuple(part for part in parts if not isinstance(part, CompValue))
    backward = tuple(part.part for part in parts if isinstance(part, CompValue))
    if None in backward:
        raise QueryError("rdflib lost the IRI after !^ in this query; pass its text instead")
    return a.any_but(forward, backward)
