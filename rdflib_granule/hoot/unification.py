"""Unification by union-find, and the narrowing of sorts by feature declarations to a fixed point.

A node keeps all the maximal sorts that it may have, so narrowing never guesses. Every change is
on a trail, so that a failed guess or a refused object can be taken back.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable, Iterable
from typing import Any, Final

from rdflib.term import IdentifiedNode, URIRef

from rdflib_granule.errors import Inconsistent
from rdflib_granule.hoot.names import is_data, spell_feature
from rdflib_granule.hoot.printing import spell_object
from rdflib_granule.hoot.psi_terms import ANY_SET, TOP, Node, Nodes, Sort
from rdflib_granule.hoot.taxonomy import SortOrder
from rdflib_granule.hoot.theory import Theory

_ABSENT: Final = object()
_BARE: Final = Node()
_STEPS_SHOWN: Final = 12


class Undeclared(Inconsistent):
    """Strict mode met a sort or a feature that the TBox does not have."""


class Solver:
    """Unifies terms, whose nodes it numbers. Unless `typed`, it ignores feature declarations.

    `add`, `narrow` and `solve` raise `Inconsistent` at a clash.
    """

    def __init__(self, theory: Theory, typed: bool = True) -> None:
        self.theory, self.typed = theory, typed
        is_as_written = not typed and theory.sorts.closed
        order = SortOrder(theory.schema, False, theory.prefixes) if is_as_written else theory.sorts
        self._meet = order.meet
        self.sorts: list[Sort] = []
        self.arcs: dict[int, dict[URIRef, int]] = {}
        self.members: dict[int, dict[int, None]] = {}
        self.names: dict[int, IdentifiedNode] = {}
        self.tags: dict[int, tuple[str, ...]] = {}
        #: The node of each `#` tag and `?` tag.
        self.tagged: dict[Hashable, int] = {}
        self._merged_into: dict[int, int] = {}
        self._sizes: dict[int, int] = {}
        #: The owners that are still undecided, and so may learn from a node's sort.
        self._watchers: dict[int, dict[int, None]] = {}
        self._reached_by: dict[int, tuple[int, URIRef | None]] = {}
        self._equations: list[tuple[int, int]] = []
        self._queue: deque[int] = deque()
        self._queued: set[int] = set()
        self._trail: list[tuple[Any, Any, Any]] | None = None
        self._steps: dict[tuple[URIRef, Sort, Sort], tuple[Sort, Sort]] = {}

    def find(self, node: int) -> int:
        while node in self._merged_into:
            node = self._merged_into[node]
        return node

    def mark(self) -> int:
        if self._trail is None:
            self._trail = []
        return len(self._trail)

    def undo(self, mark: int) -> None:
        """Go back to a mark. Nodes made since then remain, but nothing leads to them."""
        while self._trail and len(self._trail) > mark:
            table, key, old = self._trail.pop()
            if old is _ABSENT:
                del table[key]
            else:
                table[key] = old
        self._equations.clear()
        self._queue.clear()
        self._queued.clear()

    def _put(self, table: Any, key: Any, value: Any) -> None:
        """Change a table in a way that `undo` takes back."""
        if self._trail is not None:
            old = table[key] if table is self.sorts else table.get(key, _ABSENT)
            self._trail.append((table, key, old))
        table[key] = value

    def _inner(self, table: dict[int, dict[Any, Any]], node: int) -> dict[Any, Any]:
        if node not in table:
            self._put(table, node, {})
        return table[node]

    def add(self, terms: Iterable[Nodes]) -> list[int]:
        """Take terms in, and give the number of each one's first node. Then call `solve`."""
        placed = [(self._declare(nodes), nodes) for nodes in terms]
        # Tags come first, as they decide whether what stands under a feature is a set.
        self._unify()
        for start, nodes in placed:
            for at, node in enumerate(nodes, start):
                for feature, child in node.features:
                    self._link(at, feature, start + child, nodes[child] == _BARE)
                if node.members is not None:
                    self.narrow(at, ANY_SET)
                    members = self._inner(self.members, self.find(at))
                    for member in node.members:
                        self._put(members, start + member, None)
                    self._revisit(at)
        return [start for start, _ in placed]

    def _declare(self, nodes: Nodes) -> int:
        start, local = len(self.sorts), dict[Hashable, int]()
        self.sorts += [TOP] * len(nodes)
        for at, node in enumerate(nodes, start):
            for feature, child in node.arcs:
                if start + child > at:
                    self._reached_by.setdefault(start + child, (at, feature))
            keys: tuple[Hashable, ...] = node.tags
            if node.tags:
                self.tags[at] = node.tags
            if node.name is not None:
                self.names[at], keys = node.name, (*keys, node.name)
            for key in keys:
                table = local if type(key) is str and key[0] == "!" else self.tagged
                if key in table:
                    self._equations.append((table[key], at))
                else:
                    self._put(table, key, at)
            if node.sort != TOP:
                self.sorts[at] = self._checked(at, node.sort)
        return start

    def _checked(self, node: int, sort: Sort) -> Sort:
        theory = self.theory
        if theory.strict and self.typed:
            for symbol in sort.symbols:
                if not is_data(symbol) and not theory.sorts.has_code(symbol):
                    name = theory.spell(Sort.of(symbol))
                    raise self.clash(
                        node, f"the sort {name} is not declared", name, kind=Undeclared
                    )
        if (normal := self._meet(sort, TOP)) is None:
            parts = sorted(theory.spell(Sort.of(symbol)) for symbol in sort.symbols)
            raise self.clash(node, f"nothing is {theory.spell(sort)}", *parts)
        return normal

    def _link(self, owner: int, feature: URIRef, child: int, is_bare: bool) -> None:
        is_member = not is_bare and not self.sorts[self.find(child)].depth
        if is_member and self.theory.signature(feature).is_set_valued:
            member, child = child, len(self.sorts)
            self.sorts.append(ANY_SET)
            self.members[child], self._reached_by[child] = {member: None}, (owner, feature)
            self._revisit(child)
        self._attach(self.find(owner), feature, child)

    def _attach(self, owner: int, feature: URIRef, child: int) -> None:
        arcs = self._inner(self.arcs, owner)
        if feature in arcs:
            self._equations.append((arcs[feature], child))
        else:
            self._put(arcs, feature, child)
            self._revisit(owner)

    def equate(self, a: int, b: int) -> None:
        self._equations.append((a, b))

    def solve(self) -> None:
        self._unify()
        while self._queue:
            self._queued.remove(node := self._queue.popleft())
            if node not in self._merged_into:
                self._revise(node)

    def _unify(self) -> None:
        while self._equations:
            first, second = self._equations.pop()
            kept, gone = self.find(first), self.find(second)
            if kept == gone:
                continue
            if kept in self.names and gone in self.names and self.names[kept] != self.names[gone]:
                a, b = (spell_object(self.names[n], self.theory.prefixes) for n in (kept, gone))
                raise self.clash(second, f"{a} and {b} are different objects", a, b)
            self.narrow(kept, self.sorts[gone], second)
            sort, sizes = self.sorts[kept], (self._sizes.get(kept, 1), self._sizes.get(gone, 1))
            if sizes[0] < sizes[1]:
                kept, gone = gone, kept
                self.narrow(kept, sort)
            self._put(self._sizes, kept, sum(sizes))
            self._absorb(kept, gone)

    def _absorb(self, kept: int, gone: int) -> None:
        self._put(self._merged_into, gone, kept)
        if gone in self.names:
            self._put(self.names, kept, self.names[gone])
        if gone in self.tags:
            tags = dict.fromkeys(self.tags.get(kept, ()) + self.tags[gone])
            first = next((tag for tag in tags if tag[0] == "!"), None)
            self._put(self.tags, kept, tuple(t for t in tags if t[0] == "?" or t == first))
        for feature, child in self.arcs.get(gone, {}).items():
            self._attach(kept, feature, child)
        for table in (self.members, self._watchers):
            if gone in table:
                inner = self._inner(table, kept)
                for node in table[gone]:
                    self._put(inner, node, None)
                    self._revisit(kept if table is self.members else node)
        if gone in self._queued:
            self._revisit(kept)

    def _revisit(self, node: int) -> None:
        if (node := self.find(node)) not in self._queued:
            self._queued.add(node)
            self._queue.append(node)

    def narrow(self, node: int, sort: Sort, blamed: int | None = None) -> None:
        at = self.find(node)
        old = self.sorts[at]
        if sort in (old, TOP):
            return
        if (new := self._meet(old, sort)) is None:
            a, b = self.theory.spell(old), self.theory.spell(sort)
            raise self.clash(node if blamed is None else blamed, f"{a} clashes with {b}", a, b)
        if new != old:
            self._put(self.sorts, at, new)
            if at in self.arcs or at in self.members:
                self._revisit(at)
            for watcher in self._watchers.get(at, ()):
                self._revisit(watcher)

    def _revise(self, node: int) -> None:
        for member in self.members.get(node, ()):
            self.narrow(member, self.sorts[node].element)
        for feature, child in self.arcs.get(node, {}).items():
            key = feature, self.sorts[node], self.sorts[self.find(child)]
            if key not in self._steps:
                self._steps[key] = self._step(node, feature, child)
            domain, range_ = self._steps[key]
            self.narrow(node, domain)
            self.narrow(child, range_)
            if len(domain.choices) > 1:
                self._put(self._inner(self._watchers, self.find(child)), node, None)

    def _step(self, node: int, feature: URIRef, child: int) -> tuple[Sort, Sort]:
        """Give what is left of an owner's sort if it has this feature, and the feature's range."""
        theory, sort, value = self.theory, self.sorts[node], self.sorts[self.find(child)]
        name, signature = spell_feature(feature, theory.prefixes), theory.signature(feature)
        choices = frozenset(c for c in sort.choices if not any(map(is_data, c)))
        if sort.depth or not choices:
            spelled = theory.spell(sort)
            raise self.clash(node, f"{spelled} cannot have the feature {name}", spelled, name)
        if self.typed and theory.strict and not signature.declarations:
            raise self.clash(node, f"the feature {name} is not declared", name, kind=Undeclared)
        if not self.typed or not signature.declarations:
            return Sort(choices), ANY_SET if self.typed and signature.is_set_valued else TOP
        if (owner := self._meet(Sort(choices), signature.domain)) is None:
            a, b = theory.spell(sort), theory.spell(signature.domain)
            raise self.clash(node, f"{a} clashes with {b}, the domain of {name}", a, b)
        ranges = {c: r for c in owner.choices if (r := theory.range_at(feature, c))}
        fitting = {c: r for c, r in ranges.items() if self._meet(r, value)}
        if not fitting:
            a = theory.spell(value)
            b = theory.spell(theory.union(ranges.values())) if ranges else "nothing"
            raise self.clash(child, f"{a} clashes with {b}, the range of {name}", a, b)
        return Sort(frozenset(fitting)), theory.union(fitting.values())

    def clash(
        self, node: int, cause: str, *parties: str, kind: type[Inconsistent] = Inconsistent
    ) -> Inconsistent:
        """Give the error for a clash at a node, with the path of features that leads there."""
        prefixes, path = self.theory.prefixes, []
        while node in self._reached_by:
            node, feature = self._reached_by[node]
            if feature is not None:
                path.append(spell_feature(feature, prefixes))
        path.reverse()
        shown = path
        if len(path) > 2 * _STEPS_SHOWN:
            hidden = f"({len(path) - 2 * _STEPS_SHOWN:,} more)"
            shown = [*path[:_STEPS_SHOWN], hidden, *path[-_STEPS_SHOWN:]]
        if isinstance(name := self.names.get(node), URIRef):
            shown = [spell_object(name, prefixes), *shown]
        error = kind(f"at {'.'.join(shown) or 'the root'}: {cause}")
        error.root, error.path, error.clash = name, tuple(path), parties
        return error
