"""The operator for SERVICE, which has another endpoint evaluate a pattern."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from rdflib.term import URIRef, Variable

from rdflib_granule.engine.execution import Execution, RepliesDoNotCombine
from rdflib_granule.engine.operator import Operator
from rdflib_granule.engine.remote_join import Keys, RemoteJoin
from rdflib_granule.engine.table import Table
from rdflib_granule.entailment.relation import grouped
from rdflib_granule.errors import EndpointError, EndpointForbidden, InvalidArgument, QueryError
from rdflib_granule.remote.endpoint import Endpoint
from rdflib_granule.remote.transport import RequestLimits
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import in_scope, mentioned, transformed, walk
from rdflib_granule.sparql.writer import Writer


class Service(Operator):
    """Answers as if each endpoint had been asked once, for all solutions of the pattern."""

    def __init__(self, execution: Execution, node: a.Service, pinned: Collection[Variable]) -> None:
        super().__init__(execution)
        _check_reach(execution, node)
        given = execution.options.bindings
        for variable in _read_from_outside(node.pattern):
            if variable in pinned and variable not in given:
                raise QueryError(
                    f"SERVICE cannot test ?{variable}, which is bound outside its EXISTS; "
                    "move the condition out of the SERVICE"
                )
        self._node, self._pattern = node, _with_bindings(node.pattern, given)
        #: For each endpoint so far; None where it failed silently.
        self._joins: dict[a.Term, RemoteJoin | None] = {}

    def label(self, writer: Writer) -> str:
        failed = sum(join is None for join in self._joins.values())
        return f"service {writer.term(self._node.endpoint)}" + ", failed silently" * bool(failed)

    def _run(self, table: Table) -> Iterator[Table]:
        for name, part in self._by_endpoint(table) if table.size else ():
            keys = self._fetch(name, part)
            join = self._joins[name]
            yield from [part] if join is None else join.joined(part, keys)

    def _by_endpoint(self, table: Table) -> Iterator[tuple[a.Term, Table]]:
        name = self._node.endpoint
        if not isinstance(name, Variable):
            yield name, table
            return
        if not table[name].all():
            raise QueryError(f"SERVICE ?{name} needs ?{name} bound before it, in the same group")
        decode = self.execution.terms.decode
        parts = [(decode(int(key[0])), table.take(rows)) for key, rows in grouped(table[name])]
        for url, _ in parts:
            self.execution.options.require_service(url)
        yield from parts

    def _fetch(self, name: a.Term, table: Table) -> Keys:
        is_first = name not in self._joins
        try:
            if is_first:
                self._joins[name] = self._join(name)
            join = self._joins[name]
            return () if join is None else join.fetch(table)
        except EndpointError as error:
            if not self._node.silent:
                raise
            if not is_first:  # A SERVICE fails for all rows or for none.
                raise RepliesDoNotCombine from error
            self._joins[name] = None
            return ()

    def _join(self, name: a.Term) -> RemoteJoin:
        options = self.execution.options
        limits = RequestLimits(options.deadline, options.max_rows, options.require_service)
        return RemoteJoin(self.execution, [self._endpoint(name)], self._pattern, limits, set())

    def _endpoint(self, name: a.Term) -> Endpoint:
        known = self.execution.options.endpoints
        if not isinstance(known, Collection) or not all(isinstance(e, Endpoint) for e in known):
            raise InvalidArgument("endpoints must be a list of Endpoint objects")
        if not isinstance(name, URIRef):
            raise EndpointError(f"SERVICE needs an IRI, not {name.n3()}")
        try:
            return next((each for each in known if each.url == str(name)), None) or Endpoint(name)
        except InvalidArgument as error:
            raise EndpointError(f"SERVICE: {error}") from None


def _check_reach(execution: Execution, service: a.Service) -> None:
    """Refuse an endpoint that is not allowed, in a nested SERVICE as well."""
    for node in walk(service):
        if type(node) is not a.Service:
            continue
        if not isinstance(node.endpoint, Variable):
            execution.options.require_service(node.endpoint)
        elif node is not service and execution.options.services is not None:
            raise EndpointForbidden(
                f"a nested SERVICE ?{node.endpoint} could reach endpoints that are not allowed"
            )


def _read_from_outside(pattern: a.Pattern) -> Iterator[Variable]:
    """Give the variables that expressions use and their own patterns never bind."""
    for node in walk(pattern):
        if isinstance(node, a.Filter | a.LeftJoin | a.Extend):
            used = node.expression if isinstance(node, a.Extend) else node.conditions
            yield from set(mentioned(used)).difference(in_scope(node))


def _with_bindings(pattern: a.Pattern, bindings: Mapping[Variable, Any]) -> a.Pattern:
    """Make the caller's bindings reach into each part of the pattern, as they do locally."""
    names = tuple(each for each in mentioned(pattern) if each in bindings)
    if not names:
        return pattern
    values = a.Values(names, (tuple(bindings[each] for each in names),))
    return transformed(pattern, lambda n: a.Join((values, n)) if type(n) is a.Bgp else n)
