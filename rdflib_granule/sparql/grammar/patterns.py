"""Reads graph patterns, and SELECT with its modifiers, since a subquery is a pattern."""

from __future__ import annotations

from itertools import chain
from typing import Final, NamedTuple

from rdflib.term import Variable

from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import in_scope, is_grouped, operands, visible
from rdflib_granule.sparql.grammar.expressions import ExpressionParser
from rdflib_granule.sparql.grammar.triples import PATTERN, TriplesBlock
from rdflib_granule.sparql.nesting import Steps, nested

_CELLS: Final = frozenset({"iri", "string", "signed", "literal", "UNDEF"})


class SelectClause(NamedTuple):
    """What follows SELECT."""

    #: Each column under the index of its variable's token. `*` has none.
    columns: dict[int, a.Named]
    distinct: bool
    start: int


class PatternParser(ExpressionParser):
    def group(self) -> Steps[a.Pattern]:
        pattern, conditions = yield from nested(self._group_and_filters())
        return a.Filter(pattern, conditions) if conditions else pattern

    def _group_and_filters(self) -> Steps[tuple[a.Pattern, tuple[a.Expression, ...]]]:
        """Read a group, and give its filters apart: those of OPTIONAL see more variables."""
        self.expect("{")
        if self.accept("SELECT"):
            projection = yield from self.select_clause()
            select = yield from self.solution_modifiers(
                (yield from self.where_clause()), projection
            )
            self.expect("}")
            return select, ()
        group, block = _GroupBuilder(), TriplesBlock(PATTERN)
        conditions: list[a.Expression] = []
        while True:
            if self.sees_triple():
                yield from self.triples(block)
                group.join(a.Bgp(block.taken()))
            if self.accept("}"):
                return group.pattern(), tuple(conditions)
            if self.accept("FILTER"):
                conditions.append((yield from self.constraint("FILTER")))
            else:
                yield from self._not_triples(group)
                block = TriplesBlock(PATTERN)
            self.accept(".")

    def _not_triples(self, group: _GroupBuilder) -> Steps[None]:
        if self.word == "{":
            choices = [(yield from self.group())]
            while self.accept("UNION"):
                choices.append((yield from self.group()))
            group.join(_union(choices) if len(choices) > 1 else choices[0])
        elif self.accept("OPTIONAL"):
            right, conditions = yield from nested(self._group_and_filters())
            group.replace(a.LeftJoin(group.pattern(), right, conditions), right)
        elif self.accept("MINUS"):
            group.replace(a.Minus(group.pattern(), (yield from self.group())))
        elif self.accept("BIND"):
            expression, variable = yield from self._assignment("BIND")
            if not group.claim(variable):
                cause = f"BIND cannot assign ?{variable}, which is already in use"
                raise self.error(cause, self.at - 2)
            group.replace(a.Extend(group.pattern(), variable, expression))
        elif self.accept("VALUES"):
            group.join(self._data_block())
        elif self.accept("GRAPH"):
            group.join(a.InGraph(self.variable_or_iri(), (yield from self.group())))
        elif self.accept("SERVICE"):
            silent = self.accept("SILENT")
            group.join(a.Service(self.variable_or_iri(), (yield from self.group()), silent))
        else:
            raise self.expected(
                "a triple, OPTIONAL, FILTER, BIND, MINUS, VALUES, GRAPH, SERVICE, '{' or '}'"
            )

    def _assignment(self, clause: str | None) -> Steps[a.Named]:
        self.expect("(")
        expression = yield from self.expression(clause)
        self.expect("AS", "an operator or AS")
        variable = self.variable()
        self.expect(")")
        return a.Named(expression, variable)

    def _data_block(self) -> a.Values:
        if not self.accept("("):
            variable = self.variable()
            self.expect("{")
            return a.Values((variable,), tuple(zip(self._cells("}"))))
        variables: dict[Variable, None] = {}
        while self.sees_variable():
            if self.terms[self.at] in variables:
                raise self.error(f"VALUES names {self.word} twice")
            variables[self.advance()] = None
        self.expect(")", "a variable or ')'")
        self.expect("{")
        rows = []
        while self.accept("("):
            start, row = self.at - 1, self._cells(")")
            if len(row) != len(variables):
                cause = f"a row of VALUES has {len(row)} terms, not {len(variables)}"
                raise self.error(cause, start)
            rows.append(row)
        self.expect("}", "'(' or '}'")
        return a.Values(tuple(variables), tuple(rows))

    def _cells(self, closing: str) -> tuple[a.Term | None, ...]:
        words, start = self.words, self.at
        stop = start
        while words[stop] in _CELLS:
            stop += 1
        if words[stop] != closing:
            raise self.error(f"expected an IRI, a literal, UNDEF or '{closing}'", stop)
        self.move_to(stop + 1)
        return tuple(self.terms[start:stop])

    def select_clause(self) -> Steps[SelectClause]:
        distinct = self.accept("DISTINCT") or self.accept("REDUCED")
        projection = SelectClause({}, distinct, self.at)
        if self.accept("*"):
            return projection
        while self.word == "(" or self.sees_variable():
            if self.word == "(":
                column = yield from self._assignment(None)
                projection.columns[self.at - 2] = column
            else:
                variable = self.advance()
                projection.columns[self.at - 1] = a.Named(variable, variable)
        if not projection.columns:
            raise self.expected("a variable, '(' or '*'")
        return projection

    def where_clause(self) -> Steps[a.Pattern]:
        if not self.accept("WHERE") and self.word != "{":
            raise self.expected("WHERE or '{'")
        return self.group()

    def solution_modifiers(
        self, pattern: a.Pattern, projection: SelectClause | None = None
    ) -> Steps[a.Select]:
        """Read what may follow the pattern of a query. Only SELECT has a projection."""
        group_by: list[a.Named] = []
        having: list[a.Expression] = []
        order_by: list[a.Ordering] = []
        if self.accept("GROUP"):
            self.expect("BY")
            while not group_by or self._sees_key():
                group_by.append((yield from self._grouping()))
        if self.accept("HAVING"):
            while not having or self.sees_constraint():
                having.append((yield from self.constraint(None)))
        if self.accept("ORDER"):
            self.expect("BY")
            while not order_by or self._sees_key() or self.word in ("ASC", "DESC"):
                order_by.append((yield from self._ordering()))
        limit, offset = self._row_count("LIMIT"), self._row_count("OFFSET")
        if limit is None:
            limit = self._row_count("LIMIT")
        values = self._data_block() if self.accept("VALUES") else None
        if projection is not None and projection.columns:
            firsts: dict[Variable, a.Named] = {}
            for column in projection.columns.values():
                firsts.setdefault(column.variable, column)
            columns = tuple(firsts.values())
        else:
            variables = visible(pattern if values is None else a.Join((pattern, values)))
            columns = tuple(map(a.Named, variables, variables))
        distinct = projection is not None and projection.distinct
        modifiers = tuple(group_by), tuple(having), values, tuple(order_by), offset or 0, limit
        select = a.Select(pattern, columns, distinct, *modifiers)
        if projection is not None:
            self._check(select, projection)
        return select

    def _sees_key(self) -> bool:
        return self.sees_variable() or self.sees_constraint()

    def _key(self, clause: str | None) -> Steps[a.Expression]:
        if not self._sees_key():
            raise self.expected("a variable, '(' or a function")
        return self.variable() if self.sees_variable() else (yield from self.constraint(clause))

    def _grouping(self) -> Steps[a.Named]:
        name = None
        if self.accept("("):
            key = yield from self.expression("GROUP BY")
            name = self.variable() if self.accept("AS") else None
            self.expect(")", "')'" if name else "an operator, AS or ')'")
        else:
            key = yield from self._key("GROUP BY")
        return a.Named(key, name or (key if type(key) is Variable else self.fresh_variable()))

    def _ordering(self) -> Steps[a.Ordering]:
        direction = self.accept_any(("ASC", "DESC"))
        key = yield from (self.bracketed(None) if direction else self._key(None))
        return a.Ordering(key, direction == "DESC")

    def _row_count(self, keyword: str) -> int | None:
        if not self.accept(keyword):
            return None
        if self.accept("count"):
            return self.tokens.limit if keyword == "LIMIT" else self.tokens.offset
        if not self.word.isdigit():
            raise self.expected("an integer")
        self.advance()
        return int(self.words[self.at - 1])

    def _check(self, select: a.Select, projection: SelectClause) -> None:
        """Refuse a column that assigns a variable in use, or reads one that grouping hides."""
        grouped = is_grouped(select)
        if grouped and not projection.columns:
            cause = "SELECT * cannot be used with GROUP BY or an aggregate"
            raise self.error(cause, projection.start)
        if not grouped and all(each is name for each, name in projection.columns.values()):
            return
        known = {key.variable for key in select.group_by}
        known.update(() if grouped else in_scope(select.pattern))
        for at, (expression, variable) in projection.columns.items():
            if expression is not variable and variable in known:
                raise self.error(f"AS cannot assign ?{variable}, which is already in use", at)
            for operand in operands(expression) if grouped else ():
                if isinstance(operand, Variable) and operand not in known:
                    cause = f"?{operand} is selected, but neither grouped by nor aggregated"
                    raise self.error(cause, at)
            known.add(variable)


def _union(choices: list[a.Pattern]) -> a.Union:
    """Make one union of those that programs write as `{ {a} UNION {b} } UNION {c}`."""
    nests = (each.parts if type(each) is a.Union else (each,) for each in choices)
    return a.Union(tuple(chain.from_iterable(nests)))


class _GroupBuilder:
    """The pattern between a pair of braces, as far as it has been read."""

    def __init__(self) -> None:
        self._joined: list[a.Pattern] = []
        # Only BIND asks for the scope, so parts wait in `_unscoped` until one does.
        self._scope: set[Variable] = set()
        self._unscoped: list[a.Pattern] = []

    def pattern(self) -> a.Pattern:
        return self._joined[0] if len(self._joined) == 1 else a.join(*self._joined)

    def join(self, part: a.Pattern) -> None:
        self._joined.append(part)
        self._unscoped.append(part)

    def replace(self, whole: a.Pattern, *new_in_scope: a.Pattern) -> None:
        """Replace all that was read by `whole`, which contains it."""
        self._joined = [whole]
        self._unscoped += new_in_scope

    def claim(self, variable: Variable) -> bool:
        """Bring a variable into scope, and tell whether it was free."""
        while self._unscoped:
            self._scope.update(in_scope(self._unscoped.pop()))
        is_free = variable not in self._scope
        self._scope.add(variable)
        return is_free
