"""Reads a module into declarations, objects and queries, with terms as lists of nodes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Final, NamedTuple

from rdflib.term import URIRef

from rdflib_granule.errors import HootError
from rdflib_granule.hierarchy.algorithms import strong_components
from rdflib_granule.hoot.grammar import Sentence, Tree, sentences
from rdflib_granule.hoot.lexer import Source
from rdflib_granule.hoot.names import DEFAULT_PREFIXES, is_data
from rdflib_granule.hoot.printing import Term
from rdflib_granule.hoot.psi_terms import TOP, Node, Sort

_MOST_WRITTEN_CHOICES: Final = 1000


class FeatureDeclaration(NamedTuple):
    feature: URIRef
    domain: Sort
    range: Sort


class Statement(NamedTuple):
    """An object or a query: terms that share their tags."""

    nodes: list[Node]
    roots: list[int]
    source: Source
    offset: int
    #: It asks whether the first root is under the second.
    is_subsumption: bool = False

    def error(self, cause: str) -> HootError:
        return self.source.error(cause, self.offset)


@dataclass
class Module:
    """What some texts declare, state and ask. `read` adds a text, or raises `HootError`."""

    prefixes: dict[str, str]
    subsorts: list[tuple[URIRef, URIRef | None]] = field(default_factory=list)
    #: Each with the statement that makes it.
    declarations: dict[FeatureDeclaration, Statement] = field(default_factory=dict)
    objects: list[Statement] = field(default_factory=list)
    queries: list[Statement] = field(default_factory=list)

    def read(self, source: Source) -> Module:
        for sentence in sentences(source, self.prefixes):
            self._add(sentence, Statement([], [], source, sentence.offset))
        return self

    def _add(self, sentence: Sentence, place: Statement) -> None:
        form, parts, _ = sentence
        if form == "signature":
            self._declare((FeatureDeclaration(parts[0], *arrow) for arrow in parts[1:]), place)
            return
        statement = _flattened([tree for trees in parts for tree in trees], place)
        is_asked = place.source.text.startswith("?-", place.offset)
        if is_asked or any(node.asked for node in statement.nodes):
            if form == "is_a":
                statement = _subsumption(statement)
            self.queries.append(statement)
        elif form == "is_a":
            lower = [_class_of(tree, place) for tree in parts[0]]
            upper = [None if tree == Tree() else _class_of(tree, place) for tree in parts[1]]
            self.subsorts += product(lower, upper)
        elif all(map(_is_signature, parts[0])):
            for tree in parts[0]:
                declared = (FeatureDeclaration(f, tree.sort, t.sort) for f, t in tree.features)
                self._declare(declared, place)
        elif all(statement.nodes[root].name is not None for root in statement.roots):
            self.objects.append(statement)
        elif any(tree.tags for tree in parts[0]):
            self.queries.append(statement)
        elif all(tree.features for tree in parts[0]):
            self.objects.append(statement)
        else:
            raise place.error("expected a declaration, an object or a query, which begins with ?-")

    def _declare(self, declarations: Iterable[FeatureDeclaration], place: Statement) -> None:
        for declaration in declarations:
            if declaration.domain.depth or any(map(is_data, declaration.domain.symbols)):
                raise place.error("expected a domain of objects; values and sets have no features")
            self.declarations.setdefault(declaration, place)


def _is_lone_sort(tree: Tree) -> bool:
    return not tree.features and tree.members is None and not tree.tags


def _is_signature(tree: Tree) -> bool:
    ranges = [each for _, each in tree.features]
    is_untagged = not tree.tags and tree.members is None
    return (
        is_untagged
        and bool(ranges)
        and all(_is_lone_sort(each) and each.sort.value is None for each in ranges)
    )


def _class_of(tree: Tree, place: Statement) -> URIRef:
    symbols = tree.sort.symbols
    if not _is_lone_sort(tree) or tree.sort.depth or len(symbols) != 1 or is_data(symbols[0]):
        raise place.error("expected names of your own sorts on both sides of is-a")
    return URIRef(symbols[0])


def _subsumption(statement: Statement) -> Statement:
    sides = [statement.nodes[root] for root in statement.roots]
    if (
        len(sides) != 2
        or all(side.asked for side in sides)
        or any(s.children or s.name or (s.tags and (s.sort != TOP or not s.asked)) for s in sides)
    ):
        raise statement.error("expected a sort on one side of is-a, and a sort or a ?tag opposite")
    return statement._replace(is_subsumption=True)


def _both(a: Sort, b: Sort) -> Sort | None:
    """Write an intersection down, if one sort can spell it."""
    if a == TOP or b == TOP:
        return b if a == TOP else a
    depth = a.common_depth(b)
    if depth is None or len(a.choices) * len(b.choices) > _MOST_WRITTEN_CHOICES:
        return None
    return Sort(frozenset(x | y for x in a.choices for y in b.choices), depth)


def _flattened(trees: Sequence[Tree], place: Statement) -> Statement:
    """Give `place` with the trees as nodes. Uses of a tag share a node, unless they clash."""
    nodes: list[Node] = []
    arcs: list[list[tuple[URIRef, int]]] = []
    members: dict[int, list[int]] = {}
    tagged: dict[str, int] = {}
    roots: list[int] = []
    pending: list[tuple[Tree, int, URIRef | None]] = [(tree, -1, None) for tree in trees[::-1]]
    while pending:
        tree, parent, feature = pending.pop()
        at, node = len(nodes), Node(tree.sort)
        if tree.tags:
            keys = [token.value for token in tree.tags]
            name, *others = {key for key in keys if isinstance(key, URIRef)} or [None]
            if others:
                raise place.source.error("expected one # tag here", tree.tags[-1].start_pos or 0)
            node = Node(tree.sort, name=name, tags=tuple(k for k in keys if type(k) is str))
            known = next((tagged[key] for key in keys if key in tagged), None)
            if known is not None and (merged := _merged(nodes[known], node)) is not None:
                at, nodes[known] = known, merged
            for key in keys:
                tagged.setdefault(key, at)
        if at == len(nodes):
            nodes.append(node)
            arcs.append([])
        if feature is not None:
            arcs[parent].append((feature, at))
        else:
            (roots if parent < 0 else members[parent]).append(at)
        pending += [(child, at, label) for label, child in tree.features[::-1]]
        if tree.members is not None:
            members.setdefault(at, [])
            pending += [(member, at, None) for member in tree.members[::-1]]
    if members and tagged:
        _refuse_sets_in_themselves(members, place)
    nodes = [
        Node(node.sort, tuple(arcs[at]), tuple(members[at]) if at in members else None, *node[3:])
        for at, node in enumerate(nodes)
    ]
    return place._replace(nodes=nodes, roots=roots)


def _merged(old: Node, new: Node) -> Node | None:
    sort = _both(old.sort, new.sort)
    if sort is None or (old.name and new.name and old.name != new.name):
        return None
    return Node(sort, name=old.name or new.name, tags=tuple(dict.fromkeys(old.tags + new.tags)))


def _refuse_sets_in_themselves(members: dict[int, list[int]], place: Statement) -> None:
    number = {node: at for at, node in enumerate(members)}
    inner = [[number[m] for m in each if m in number] for each in members.values()]
    groups = strong_components(inner) if any(inner) else []
    if any(len(group) > 1 or group[0] in inner[group[0]] for group in groups):
        raise place.error("a set cannot be its own member, save under a feature")


def read_one(text: object, prefixes: dict[str, str]) -> Statement:
    """Read text as a single query, even without `?-`. Raises `HootError` if it is not one."""
    source = Source(text)
    first, *others = list(sentences(source, prefixes)) or [Sentence("signature", [])]
    if others or first.form == "signature":
        raise source.error("expected one term or query", (others or [first])[0].offset)
    trees = [tree for trees in first.parts for tree in trees]
    statement = _flattened(trees, Statement([], [], source, first.offset))
    return _subsumption(statement) if first.form == "is_a" else statement


def parse(text: str, prefixes: Mapping[str, str] = {}) -> Term:
    """Return the `Term` that the text spells, without normalizing it.

    `prefixes` maps further prefixes to namespaces. Raises `HootError` unless the text is one term.

    >>> parse("point(3, 4, colour => 'r')")
    point(1 -> 3, 2 -> 4, colour -> 'r')
    """
    known = {**DEFAULT_PREFIXES, **{prefix: str(iri) for prefix, iri in prefixes.items()}}
    statement = read_one(text, known)
    if len(statement.roots) != 1:
        raise statement.error("expected one term")
    return Term(statement.nodes, known)
