"""The ABox: normalizes new objects together with stored ones, and refuses the ill-typed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from rdflib.namespace import RDF, RDFS
from rdflib.term import IdentifiedNode, URIRef

from rdflib_granule.errors import HootError, Inconsistent
from rdflib_granule.hierarchy.algorithms import strong_components
from rdflib_granule.hoot import mapping
from rdflib_granule.hoot.names import is_data
from rdflib_granule.hoot.normal_forms import extract, tidied
from rdflib_granule.hoot.printing import spell_object
from rdflib_granule.hoot.psi_terms import ANY_SET, TOP, Node, rooted_at
from rdflib_granule.hoot.statements import Statement
from rdflib_granule.hoot.theory import DECLARATION, Theory, Triple
from rdflib_granule.hoot.unification import Solver


class Admission:
    """Normalizes a batch of objects into `triples` to store and `refusals` to report.

    `refused` names the objects that earlier batches refused.
    """

    def __init__(
        self, statements: list[Statement], theory: Theory, refused: Collection[IdentifiedNode]
    ) -> None:
        self._statements, self._theory = statements, theory
        #: Why each refused statement was, by its place in the batch.
        self._refusals: dict[int, HootError] = {}
        self._definers: dict[IdentifiedNode, list[int]] = {}
        for at, statement in enumerate(statements):
            for name in filter(None, (statement.nodes[root].name for root in statement.roots)):
                self._definers.setdefault(name, []).append(at)
        # A nested description defines an object only if nothing else does.
        for at, statement in enumerate(statements):
            for name in _described(statement):
                if name not in self._definers and not theory.describe(name):
                    self._definers[name] = [at]
        # All the statements that describe one object are admitted or refused together.
        self._needs = [
            sorted({d for name in _named(each) for d in self._definers.get(name, ())[:1]})
            for each in statements
        ]
        for first, *others in self._definers.values():
            self._needs[first] += others
        self._refused = set(refused).difference(self._definers)
        # Of a stored object only these can matter: new values, or ranges that follow its sort.
        counts = Counter(feature for feature, _ in theory.pairs(DECLARATION))
        self._relevant = {feature for feature, count in counts.items() if count > 1}
        self._relevant.update(f for s in statements for node in s.nodes for f, _ in node.features)
        self.triples = self._admit()

    @property
    def refusals(self) -> list[HootError]:
        return [self._refusals[at] for at in sorted(self._refusals)]

    @property
    def refused(self) -> set[IdentifiedNode]:
        """The objects that stand refused after this batch."""
        now = (name for name, places in self._definers.items() if places[0] in self._refusals)
        return self._refused | {name for name in now if not self._theory.describe(name)}

    def _refuse(self, at: int, cause: str) -> None:
        statement = self._statements[at]
        name = spell_object(statement.nodes[0].name, self._theory.prefixes)
        self._refusals.setdefault(at, statement.error(f"refused {name}: {cause}"))

    def _admit(self) -> list[Triple]:
        groups = strong_components(self._needs)
        while True:
            solver, starts = Solver(self._theory), dict[int, int]()
            for group in groups:
                starts.update(self._add(solver, group))
            # Whoever refers to an object may settle its sort, so this has to come last.
            vague = {
                at: cause
                for at, start in starts.items()
                for node in range(start, start + len(self._statements[at].nodes))
                if (cause := _why_not_ground(solver, node))
            }
            if not vague:
                roots = [s + r for at, s in starts.items() for r in self._statements[at].roots]
                return _triples(solver, roots, self._theory)
            for at, cause in vague.items():
                self._refuse(at, cause)

    def _add(self, solver: Solver, group: list[int]) -> Iterable[tuple[int, int]]:
        """Take in statements that all refer to one another, or refuse them all."""
        for at in group:
            if cause := self._missing_object(self._statements[at]):
                self._refuse(at, cause)
        if not any(other in self._refusals for at in group for other in (at, *self._needs[at])):
            mark, terms = solver.mark(), [self._statements[at].nodes for at in group]
            names = (name for at in group for name in _named(self._statements[at]))
            stored = list(self._stored(solver, names))
            try:
                starts = solver.add([*stored, *terms])[len(stored) :]
                solver.solve()
                return zip(group, starts, strict=True)
            except Inconsistent as error:
                solver.undo(mark)
                self._refuse(self._culprit(group, error), _explained(error, self._theory))
        for at in group:
            bad = next((other for other in self._needs[at] if other in self._refusals), None)
            if bad is None or bad == at:
                self._refuse(at, "it refers to an object that is refused")
            else:
                name = spell_object(self._statements[bad].nodes[0].name, self._theory.prefixes)
                self._refuse(at, f"it depends on {name}, which is refused")
        return ()

    def _culprit(self, group: list[int], error: Inconsistent) -> int:
        """Give the statement whose object the error's path starts from, or else the last."""
        roots = ((at, self._statements[at].nodes[0].name) for at in reversed(group))
        return next((at for at, name in roots if name == error.root), group[-1])

    def _missing_object(self, statement: Statement) -> str | None:
        prefixes, nodes = self._theory.prefixes, statement.nodes
        for name in self._refused.intersection(_named(statement)):
            return f"it depends on {spell_object(name, prefixes)}, which is refused"
        for name in filter(None, (nodes[at].name for node in nodes for at in node.members or ())):
            if name not in self._definers and not self._theory.describe(name):
                return f"its set holds {spell_object(name, prefixes)}, which is defined nowhere"
        return None

    def _stored(self, solver: Solver, names: Iterable[IdentifiedNode]) -> Iterator[list[Node]]:
        pending, seen = list(names), set()
        for name in pending:
            if name not in solver.tagged and name not in seen and self._theory.describe(name):
                seen.add(name)
                nodes = _stored_term(name, self._theory, self._relevant)
                pending += [node.name for node in nodes if isinstance(node.name, URIRef)]
                yield nodes


def _explained(error: Inconsistent, theory: Theory) -> str:
    """`#a` and `a` are one IRI, so an object can clash with the types of a declaration."""
    if error.root is not None and not error.path:
        name = URIRef(error.root)
        types = theory.objects(name, RDF.type)
        for kind, role in (RDFS.Class, "sort"), (RDF.Property, "feature"):
            if kind in types and theory.is_native:
                spelled = spell_object(name, theory.prefixes)
                return f"{spelled} has the name of a {role}; rename one of them"
    return error.cause


def _named(statement: Statement) -> list[IdentifiedNode]:
    return [node.name for node in statement.nodes if node.name is not None]


def _described(statement: Statement) -> Iterator[IdentifiedNode]:
    for node in statement.nodes:
        if node.name is not None and (node.sort != TOP or node.features):
            yield node.name


def _stored_term(name: Any, theory: Theory, features: Collection[URIRef]) -> list[Node]:
    nodes = mapping.read(name, theory.describe, theory, lambda _: False, keeps_blanks=True)
    kept = [n._replace(features=tuple(a for a in n.features if a[0] in features)) for n in nodes]
    return rooted_at(kept, 0)


def _why_not_ground(solver: Solver, node: int) -> str | None:
    """Why a node is no single object, value or set, as data must be. None if it is one."""
    at = solver.find(node)
    sort = solver.sorts[at]
    if sort.depth:
        problem = None if at in solver.members else "expected a set of objects or values, not {}"
    elif len(sort.choices) > 1:
        problem = "its sort could be any of {}; say which"
    else:
        is_vague = sort.value is None and any(map(is_data, sort.symbols))
        problem = "expected a value, not the sort {}" if is_vague else None
    return problem and solver.clash(node, problem.format(solver.theory.spell(sort))).cause


def _triples(solver: Solver, roots: list[int], theory: Theory) -> list[Triple]:
    if not roots:
        return []
    nodes, places = extract(solver, roots)
    # Each member has the sort of its set by now.
    nodes = [node if node.members is None else node._replace(sort=ANY_SET) for node in nodes]
    # One more node holds the roots, so that what tidying cuts off can be dropped.
    nodes = [*tidied(solver, nodes), Node(members=tuple(places))]
    return mapping.written(rooted_at(nodes, len(nodes) - 1), theory, is_forest=True)[1]


def renormalized(theory: Theory) -> list[Triple]:
    """Give the triples that new declarations add to stored objects, or raise `HootError`."""
    features = {feature for feature, _ in theory.pairs(DECLARATION)}
    owners = dict.fromkeys(owner for feature in features for owner, _ in theory.pairs(feature))
    terms, solver = [], Solver(theory)
    seen: set[Any] = set()
    for owner in owners:
        if owner not in seen:
            terms.append(nodes := _stored_term(owner, theory, features))
            seen.update(node.name for node in nodes if node.features)
    named = dict.fromkeys(n.name for t in terms for n in t if isinstance(n.name, URIRef))
    terms += [_stored_term(name, theory, ()) for name in named if name not in owners]
    try:
        starts = solver.add(terms)
        solver.solve()
        cause = next(
            filter(None, (_why_not_ground(solver, n) for n in range(len(solver.sorts)))), None
        )
    except Inconsistent as error:
        cause = _explained(error, theory)
    if cause:
        raise HootError(f"the declarations do not fit a stored object: {cause}")
    return _triples(solver, starts, theory)
