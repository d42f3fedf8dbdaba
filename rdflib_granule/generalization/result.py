"""`Generalization`: an lgg as an rdflib graph, with its blank nodes' origins and its query."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from rdflib.graph import Graph
from rdflib.term import BNode, Node, Variable

from rdflib_granule.errors import InvalidArgument
from rdflib_granule.hierarchy.algorithms import strong_components
from rdflib_granule.short_names import prefixes_of

if TYPE_CHECKING:
    from rdflib_granule.sparql.algebra import Triple


class Generalization(Graph):
    """The graph that `lgg` and `cover_graph` return."""

    #: Whether it is proven that no triple follows from the others.
    minimal: bool = False
    #: The node that stands for the resources, if resources were compared.
    root: Node | None = None
    _origins: Callable[[Node], tuple[Node, ...] | None] | None = None

    def stands_for(self, node: Node) -> tuple[Node, ...]:
        """Give the term of each input that a node generalizes, or raise `InvalidArgument`."""
        origins = self._origins and self._origins(node)
        if origins is None:
            raise InvalidArgument(f"{node!r} is not a node of this generalization")
        return origins

    def sparql(self) -> str:
        """Give a SELECT query for the compared resources and all others that fit their lgg.

        Raises `InvalidArgument` if whole graphs were compared.
        """
        from rdflib_granule.sparql import algebra as a
        from rdflib_granule.sparql.writer import write_query

        if self.root is None:
            raise InvalidArgument("only a generalization of resources is a query")
        resource = Variable("resource")
        # Joined, independent branches would multiply each other's matches.
        first, branches = _branches(self._patterns(resource), resource)
        if not any(resource in pattern for pattern in first):
            first.append(a.Triple(resource, Variable("property"), Variable("value")))
        tests = tuple(a.Exists(a.Bgp(tuple(branch))) for branch in branches)
        where = a.Filter(a.Bgp(tuple(first)), tests) if tests else a.Bgp(tuple(first))
        select = a.Select(where, (a.Named(resource, resource),), distinct=True)
        return write_query(a.Query("SELECT", select), prefixes_of(self))

    def _patterns(self, resource: Variable) -> list[Triple]:
        """Give the triples that have the root or a blank node, breadth first, with variables."""
        from rdflib_granule.sparql.algebra import Triple

        said: dict[Any, list[Any]] = defaultdict(list)
        for subject, predicate, obj in self:
            said[subject].append((predicate, obj))
        names: dict[Any, Any] = {self.root: resource}

        def named(node: Any) -> Any:
            if isinstance(node, BNode):
                return names.setdefault(node, Variable(f"v{len(names)}"))
            return names.get(node, node)

        patterns = []
        # Inference may lead from the root to where no remaining triple does.
        starts: list[Any] = [self.root, *sorted(said)]
        for start in starts:
            subjects: list[Any] = [start]
            for subject in subjects:
                for predicate, obj in sorted(said.pop(subject, ())):
                    patterns.append(Triple(named(subject), predicate, named(obj)))
                    subjects.append(obj)
        return [each for each in patterns if any(isinstance(term, Variable) for term in each)]


def _branches(patterns: list[Triple], root: Variable) -> tuple[list[Triple], list[list[Triple]]]:
    """Give patterns that bind the root, and the rest in groups that share no other variable."""
    first_use: dict[Variable, int] = {}
    links: list[list[int]] = [[] for _ in patterns]
    for at, pattern in enumerate(patterns):
        for term in pattern:
            if isinstance(term, Variable) and term != root:
                links[at].append(first_use.setdefault(term, at))
                links[first_use[term]].append(at)
    plain = [pattern for pattern, linked in zip(patterns, links, strict=True) if not linked]
    groups = (group for group in sorted(strong_components(links)) if links[group[0]])
    branches = [[patterns[at] for at in group] for group in groups]
    while branches and not any(root in pattern for pattern in plain):
        plain += branches.pop(0)
    return plain, branches
