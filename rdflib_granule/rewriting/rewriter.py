"""Turns a query into one that gives the entailed answers on data with no ontology or reasoner.

Each triple pattern is replaced where it stands by a pattern with the same solutions, each once.
So the rest of the query keeps its meaning, and the size is the sum over patterns.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias, TypeVar

from rdflib.term import Variable

from rdflib_granule.entailment.rdfs import RdfsReasoner
from rdflib_granule.entailment.schema import TYPE, Schema
from rdflib_granule.errors import NotRewritable
from rdflib_granule.rewriting.branches import NO_MATCH, Branch, any_of, each_once
from rdflib_granule.rewriting.expansion import Expander
from rdflib_granule.rewriting.narrowing import narrowed
from rdflib_granule.rewriting.normalize import without_redundant
from rdflib_granule.rewriting.pruning import Expanded, pruned
from rdflib_granule.rewriting.reasons import expansion_step
from rdflib_granule.rewriting.steps import Step, format_message
from rdflib_granule.rewriting.traversal import direct_relations_in, with_patterns
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import aggregates, always_bound, mentioned, visible
from rdflib_granule.sparql.nesting import Steps, depth_guarded, each_nested, nested, run
from rdflib_granule.storage.terms import TermDictionary

Node = TypeVar("Node", bound=a.Select | a.LeftJoin | a.Filter | a.Extend)
#: A pattern that applies to all that precedes it in its group.
_Link: TypeAlias = a.LeftJoin | a.Minus | a.Filter | a.Extend
#: The variable that stands for each negated property set, and the test that it must pass.
_Exclusions: TypeAlias = dict[Variable, a.Expression]


@depth_guarded
def rewrite_algebra(
    query: a.Query, ontology: RdfsReasoner, terms: TermDictionary, closed: bool = False
) -> tuple[a.Query, tuple[Step, ...]]:
    """Give the rewritten query, whose pattern is `NO_MATCH` if it is found to have no solution."""
    if query.form == "DESCRIBE":
        raise NotRewritable("cannot rewrite DESCRIBE: each store decides what it returns")
    if query.dataset is not None:
        raise NotRewritable("cannot rewrite FROM: the ontology applies to the default graph only")
    if direct := direct_relations_in(query.body):
        raise NotRewritable(
            format_message("cannot rewrite {}: it depends on what is not entailed", direct[:1])
        )
    schema = Schema(ontology, terms)
    if pair := next(schema.feedback(), None):
        cause = "it makes {} a subproperty of {}, so that one rule feeds another"
        raise NotRewritable(format_message(f"cannot rewrite with this ontology: {cause}", pair))
    rewriter = _Rewriter(schema, closed)
    return replace(query, body=run(rewriter.select(query.body))), tuple(rewriter.steps)


class _Context(NamedTuple):
    #: Where these are bound to a blank node of the ontology, a solution is discarded later on.
    nameable: frozenset[Variable] = frozenset()
    #: Whether it matters how often a solution comes.
    counted: bool = True

    def knowing(self, variables: frozenset[Variable]) -> _Context:
        return _Context(self.nameable | variables, self.counted)


class _Rewriter:
    def __init__(self, schema: Schema, closed: bool) -> None:
        self._schema, self._closed, self._expander = schema, closed, Expander(schema)
        self.steps: list[Step] = []

    def select(self, select: a.Select) -> Steps[a.Select]:
        pattern = yield from nested(self._pattern(select.pattern, _Context()))
        if any(each.argument is None and each.distinct for each in aggregates(select)):
            # Once written out, hidden variables would tell solutions apart.
            pattern = a.select(pattern, visible(select.pattern))
        return (yield from self._around(select, frozenset(), pattern=pattern))

    def _around(self, node: Node, bound: frozenset[Variable], **parts: Any) -> Steps[Node]:
        """Put rewritten parts into a node, and rewrite the patterns in its expressions."""
        context = _Context(bound, counted=False)
        blanks: dict[str, Any] = dict.fromkeys(parts)
        shell = replace(node, **blanks)
        shell = yield from with_patterns(shell, lambda each: self._pattern(each, context))
        return replace(shell, **parts)

    def _pattern(self, pattern: a.Pattern, context: _Context) -> Steps[a.Pattern]:
        match pattern:
            case a.Bgp(triples):
                return (yield from self._bgp(triples, context))
            case a.Join(parts):
                return (yield from self._join(parts, context))
            case a.Union(parts):
                return _union((yield from each_nested(self._pattern(p, context) for p in parts)))
            case a.LeftJoin() | a.Minus() | a.Filter() | a.Extend():
                return (yield from self._chain(pattern, context))
            case a.Select():
                return (yield from self.select(pattern))
            case a.InGraph():
                raise NotRewritable(
                    "cannot rewrite GRAPH: the ontology applies to the default graph only"
                )
        return pattern

    def _chain(self, pattern: a.Pattern, context: _Context) -> Steps[a.Pattern]:
        """Rewrite a run of links in one pass, as none of them changes what is always bound."""
        links: list[_Link] = []
        while isinstance(pattern, _Link):
            links.append(pattern)
            if isinstance(pattern, a.Filter):
                context = context.knowing(frozenset(_not_blank(pattern.conditions)))
            pattern = pattern.left if isinstance(pattern, a.LeftJoin | a.Minus) else pattern.pattern
        new, bound = (yield from nested(self._pattern(pattern, context))), always_bound(pattern)
        if new == NO_MATCH:
            return NO_MATCH
        for link in reversed(links):
            if isinstance(link, a.Filter | a.Extend):
                new = yield from self._around(link, bound, pattern=new)
                continue
            counted = context.counted and isinstance(link, a.LeftJoin)
            right = yield from nested(self._pattern(link.right, _Context(bound, counted)))
            if isinstance(link, a.Minus):
                new = a.Minus(new, right)
            else:
                both = bound | always_bound(link.right)
                new = yield from self._around(link, both, left=new, right=right)
        return new

    def _join(self, parts: tuple[a.Pattern, ...], context: _Context) -> Steps[a.Pattern]:
        # A table goes first, as it never holds a blank node and may spare the others theirs.
        for part in parts:
            if isinstance(part, a.Values):
                context = context.knowing(always_bound(part))
        rewritten = []
        for part in parts:
            rewritten.append((yield from nested(self._pattern(part, context))))
            context = context.knowing(always_bound(part))
        return _joined(rewritten)

    def _bgp(self, triples: tuple[a.Triple, ...], context: _Context) -> Steps[a.Pattern]:
        simple: list[a.Triple] = []
        forks: list[a.Union] = []
        exclusions: _Exclusions = {}
        for triple in triples:
            self._unfold(triple, simple, forks, exclusions)
        kept, choices = tuple(simple), dict[a.Term, list[a.Term]]()
        if self._closed:
            kept, choices = narrowed(kept, self._schema, self.steps)
            if not all(choices.values()):
                return NO_MATCH
            single = {term: choices.pop(term)[0] for term in list(choices) if not choices[term][1:]}
            kept = (*(a.Triple(term, TYPE, class_) for term, class_ in single.items()), *kept)
        kept, tests = without_redundant(kept, self._schema, self.steps)

        expanded = [self._expanded([triple]) for triple in kept]
        for term, classes in choices.items():
            expanded.append(self._expanded([a.Triple(term, TYPE, class_) for class_ in classes]))
        expanded = pruned(expanded, context.nameable)
        parts = [_matching(each, exclusions, context.counted) for each in expanded]
        context = context.knowing(frozenset(mentioned(kept)))
        joined = _joined([*parts, (yield from self._join(tuple(forks), context))])
        if joined == NO_MATCH or not tests:
            return joined
        return a.Filter(joined, tuple(tests))

    def _expanded(self, alternatives: list[a.Triple]) -> Expanded:
        branches = []
        for triple in alternatives:
            branches += (found := self._expander.branches(triple))
            if found != [Branch(triples=(triple,))]:
                self.steps.append(expansion_step(triple, found, self._schema))
        return Expanded(alternatives[0], branches)

    def _unfold(
        self,
        triple: a.Triple,
        simple: list[a.Triple],
        forks: list[a.Union],
        exclusions: _Exclusions,
    ) -> None:
        """Take a path apart as far as its repetitions, in the way that SPARQL defines it."""
        subject, path, obj = triple
        match path:
            case a.Inverse(inner):
                self._unfold(a.Triple(obj, inner, subject), simple, forks, exclusions)
            case a.Sequence(steps):
                nodes = [subject, *(self._expander.fresh() for _ in steps[1:]), obj]
                for link in map(a.Triple, nodes, steps, nodes[1:]):
                    self._unfold(link, simple, forks, exclusions)
            case a.Alternative(choices):
                forks.append(a.Union(tuple(a.Bgp((a.Triple(subject, c, obj),)) for c in choices)))
            case a.AnyBut(excluded):
                predicate = self._expander.fresh()
                simple.append(a.Triple(subject, predicate, obj))
                exclusions[predicate] = a.Call("!", (a.Call("IN", (predicate, *excluded)),))
            case _:
                simple.append(triple)


def _matching(expanded: Expanded, exclusions: _Exclusions, counted: bool) -> a.Pattern:
    tests = tuple(exclusions[each] for each in expanded.variables if each in exclusions)
    pattern = any_of(expanded.branches, expanded.variables, counted and not tests)
    if not tests or pattern == NO_MATCH:
        return pattern
    # A negated property set gives a pair once, however many predicates link it.
    ends = tuple(each for each in expanded.variables if each not in exclusions)
    allowed = a.Filter(pattern, tests)
    return each_once(allowed, ends) if counted else allowed


def _joined(parts: list[a.Pattern]) -> a.Pattern:
    return NO_MATCH if NO_MATCH in parts else a.join(*parts)


def _union(parts: tuple[a.Pattern, ...]) -> a.Pattern:
    possible = tuple(part for part in parts if part != NO_MATCH)
    return possible[0] if len(possible) == 1 else a.Union(possible)


def _not_blank(conditions: tuple[a.Expression, ...]) -> Iterator[Variable]:
    """Give variables that the conditions do not let be blank nodes."""
    pending = list(conditions)
    while pending:
        match pending.pop():
            case a.Call("&&", operands):
                pending += operands
            case a.Call("ISIRI" | "ISLITERAL", (Variable() as variable,)):
                yield variable
            case a.Call("!", (a.Call("ISBLANK", (Variable() as variable,)),)):
                yield variable
