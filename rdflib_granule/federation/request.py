"""Answers a federated query by one endpoint, by joining several, or from a local copy."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Final

from rdflib.namespace import XSD
from rdflib.term import BNode, Literal, URIRef, Variable

from rdflib_granule.engine.execution import Execution, RepliesDoNotCombine
from rdflib_granule.engine.expressions.extensions import require_functions
from rdflib_granule.engine.queries import Answer, answer, answer_by
from rdflib_granule.entailment.schema import TYPE
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.errors import LimitExceeded, NotRewritable, QueryError
from rdflib_granule.federation.needs import Needs, basic_patterns
from rdflib_granule.federation.planner import FederatedPlanner, summary
from rdflib_granule.federation.survey import Federation, Survey
from rdflib_granule.remote.row_caps import CannotPage, all_solutions, has_one_spelling
from rdflib_granule.rewriting.expansion import Expander
from rdflib_granule.rewriting.rewriter import rewrite_algebra
from rdflib_granule.rewriting.steps import format_message
from rdflib_granule.rewriting.traversal import patterns_in
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import is_custom, mentioned, walk
from rdflib_granule.sparql.parsing import parse_query
from rdflib_granule.sparql.writer import Writer
from rdflib_granule.store.sparql import Request

# A server may hold `01` for 1, but then it is right not to match a query for 1.
_CANONICAL: Final = frozenset({None, XSD.string, XSD.integer, XSD.boolean})


class FederatedRequest(Request):
    def __init__(
        self,
        federation: Federation,
        prefixes: Mapping[str, Any] | None,
        bindings: Any,
        **options: Any,
    ) -> None:
        super().__init__(federation.ontology, prefixes, bindings, None, **options)
        self._federation = federation
        self._limits = federation.limits(self._options.deadline, options.get("max_rows"))

    def answer(self, query: object) -> Answer:
        query = parse_query(query, self._prefixes, self._base)
        self._federation.check_nameable(self._options.bindings.values())
        if query.dataset is not None:
            raise QueryError("a federated graph has no named graphs, so it takes no FROM")
        if any(isinstance(part, a.InGraph) for part in patterns_in(query.body)):
            raise QueryError("a federated graph has no named graphs; put GRAPH inside a SERVICE")
        require_functions(query.body)
        survey = self._federation.survey(self._limits)
        try:
            rewritten = self._rewritten(query, survey)
            whole = self._by_one_endpoint(rewritten, survey)
            if whole is not None:
                return whole
            execution = Execution(
                survey.snapshot, DEFAULT_GRAPH, self._options, base=rewritten.base
            )
            return answer_by(FederatedPlanner.over(execution, survey.catalogs), rewritten)
        except NotRewritable as error:
            reason = str(error)
        except RepliesDoNotCombine:
            reason = "blank nodes cannot be recognized from one reply to the next"
        return self._by_copying(query, survey, reason)

    def _rewritten(self, query: a.Query, survey: Survey) -> a.Query:
        _check_assumptions(query, survey, self._options.bindings)
        try:
            rewritten, steps = rewrite_algebra(query, survey.schema.reasoner, survey.schema.terms)
        except LimitExceeded as error:
            raise NotRewritable(str(error)) from error
        terms = (n for n in walk(rewritten.body) if isinstance(n, URIRef))
        if odd := next((term for term in terms if not has_one_spelling(term)), None):
            raise NotRewritable(f"no endpoint can be asked about the IRI {str(odd)!r}")
        self._steps = list(steps)
        return rewritten

    def _by_one_endpoint(self, query: a.Query, survey: Survey) -> Answer | None:
        body, endpoint = query.body, survey.catalogs[0].endpoint
        if len(survey.catalogs) > 1 or self._options.bindings or not basic_patterns(body):
            return None
        if any(type(n) is a.Service or (type(n) is a.Call and is_custom(n)) for n in walk(body)):
            return None
        if query.form == "ASK" and body.limit != 0:
            body = replace(body, limit=1, order_by=())
        try:
            rows = all_solutions(endpoint, body, self._limits, query.base)
        except CannotPage:
            return None
        where = summary(body, Writer(self._prefixes, mentioned(body)))
        self._steps.append(f"sent the whole query to {endpoint.url}: {where}")
        table = a.select(a.Values(body.variables, tuple(rows)), body.variables)
        return answer(replace(query, body=table), survey.snapshot, DEFAULT_GRAPH, self._options)

    def _by_copying(self, query: a.Query, survey: Survey, reason: str) -> Answer:
        needs = list(Needs(survey.schema).of_query(query, self._options.bindings))
        try:
            snapshot, replies = survey.copy(needs, self._limits)
        except LimitExceeded as error:
            raise LimitExceeded(f"{error} (triples had to be copied: {reason})") from error
        self._steps = [f"answered from a copy of the triples that matter: {reason}"]
        for catalog, rows in zip(survey.catalogs, replies, strict=True):
            self._steps.append(f"  copied {len(rows):,} from {catalog.endpoint.url}")
        return answer(query, snapshot, DEFAULT_GRAPH, self._options)


def _check_assumptions(query: a.Query, survey: Survey, bindings: Mapping[Variable, Any]) -> None:
    """Raise `NotRewritable` where the endpoints are not the plain data that rewriting is for."""
    if survey.has_split_regions:
        raise NotRewritable("both the ontology and the endpoints hold regions")
    if survey.has_remote_axioms and any(each.has_blank_classes for each in survey.catalogs):
        raise NotRewritable("an endpoint holds axioms, and instances of blank classes")
    for triple in (each for bgp in basic_patterns(query.body) for each in bgp.triples):
        subject, _, obj = triple
        given = [bindings[each] for each in mentioned(triple) if each in bindings]
        if not all(map(has_one_spelling, given)) or (
            given and _depends_on_constants(triple, survey)
        ):
            raise NotRewritable(format_message("initBindings change what {} can match", [triple]))
        for term in subject, obj:
            if isinstance(term, Literal) and term.datatype not in _CANONICAL:
                raise NotRewritable(format_message("an endpoint may spell {} otherwise", [term]))
        if survey.has_remote_axioms and _may_meet_axioms(triple, survey):
            raise NotRewritable(format_message("{} may match an endpoint's own axioms", [triple]))


def _depends_on_constants(triple: a.Triple, survey: Survey) -> bool:
    """Naming a predicate, `owl:Thing` or the end of a path gives more than leaving it open."""
    if triple.predicate == TYPE and not isinstance(triple.object, Variable):
        return False
    return not survey.schema.is_ordinary(triple.predicate)


def _may_meet_axioms(triple: a.Triple, survey: Survey) -> bool:
    if not isinstance(triple.predicate, URIRef):
        return True
    branches = Expander(survey.schema).branches(triple)
    return any(isinstance(node, BNode | a.Repeat) for node in walk(tuple(branches)))
