"""The mapping of ψ-terms to RDF triples, and back.

An object is a resource with its sorts for types, a value is a literal, and a set under a feature
is one triple for each member. What RDF has no form for is added beside that, in `gr:` terms.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Final, TypeAlias

from rdflib.term import BNode, Identifier, Literal, URIRef

from rdflib_granule.entailment.vocabulary import GR
from rdflib_granule.hoot.names import TOPS, TYPE, is_data
from rdflib_granule.hoot.printing import spell_sort
from rdflib_granule.hoot.psi_terms import ANY_SET, Node, Nodes, Sort, references
from rdflib_granule.hoot.statements import parse
from rdflib_granule.hoot.theory import Theory, Triple
from rdflib_granule.sparql.algebra import plain

#: Gives the predicates and objects that are stated of a resource.
Describe: TypeAlias = Callable[[Any], Iterable[tuple[Any, Any]]]

SET: Final = GR.Set
MEMBER: Final = GR.member
#: The value that a `#` tag names.
VALUE: Final = GR.value
_SORT: Final = GR.sort
_ASKED: Final = GR.asked
#: Before a feature's IRI, it makes the predicate that leads to the feature's set as a whole.
_WHOLE: Final = f"{GR}set:"


def written(
    nodes: Nodes, theory: Theory, is_forest: bool = False
) -> tuple[Identifier, list[Triple]]:
    """Give the root's resource and all triples. If `is_forest`, node 0 just lists the roots."""
    ways_in, triples = references(nodes), list[Triple]()
    subjects = [node.name or BNode() for node in nodes]
    values = [node.sort.value for node in nodes]
    objects = [
        subject if value is None or node.asked else value
        for node, subject, value in zip(nodes, subjects, values, strict=True)
    ]
    spread = {0} if is_forest else set()
    for node, subject in zip(nodes, subjects, strict=True):
        for feature, at in node.features:
            child = nodes[at]
            if not child.sort.depth:
                triples.append((subject, feature, objects[at]))
                continue
            members = dict.fromkeys(objects[member] for member in child.members or ())
            triples += [(subject, feature, member) for member in members]
            is_plain = child.sort == ANY_SET and child.name is None and not child.asked
            reads_as_set = len(members) > (0 if theory.signature(feature).is_set_valued else 1)
            if is_plain and reads_as_set and ways_in[at] == 1:
                spread.add(at)
            else:
                triples.append((subject, URIRef(_WHOLE + feature), subjects[at]))
    for at, node in enumerate(nodes):
        if at not in spread and not node.is_plain_value:
            triples += ((subjects[at], *pair) for pair in _own_pairs(node, objects))
    return objects[0] if nodes[0].is_plain_value else subjects[0], triples


def _own_pairs(node: Node, objects: list[Any]) -> Iterator[tuple[URIRef, Identifier]]:
    sort = node.sort
    yield from ((_ASKED, Literal(tag)) for tag in node.asked)
    if node.members is not None:
        yield TYPE, SET
        yield from ((MEMBER, objects[member]) for member in node.members)
        if sort == ANY_SET:
            return
    if sort.value is not None:
        yield VALUE, sort.value
    elif sort.depth or len(sort.choices) > 1 or any(map(is_data, sort.symbols)):
        yield _SORT, Literal(spell_sort(sort, {}))
    else:
        yield from ((TYPE, symbol) for symbol in sort.symbols)


def read(
    root: Identifier,
    describe: Describe,
    theory: Theory,
    follows: Callable[[Identifier], bool],
    keeps_blanks: bool = False,
) -> list[Node]:
    """Give the nodes of a resource's term. An IRI is described only if `follows` accepts it."""
    nodes: list[Node] = []
    places: dict[Identifier, int] = {}
    pending: list[Identifier] = []
    more_members: dict[int, list[int]] = defaultdict(list)

    def place(resource: Identifier) -> int:
        if isinstance(resource, Literal):
            nodes.append(Node(Sort.of(plain(resource))))
            return len(nodes) - 1
        if resource not in places:
            places[resource] = len(nodes)
            name: Any = resource if keeps_blanks or isinstance(resource, URIRef) else None
            nodes.append(Node(name=name))
            if not pending or isinstance(resource, BNode) or follows(resource):
                pending.append(resource)
        return places[resource]

    place(root)
    for resource in pending:
        stated: dict[URIRef, list[Any]] = defaultdict(list)
        for predicate, obj in sorted(describe(resource), key=lambda p: (str(p[0]), str(p[1]))):
            stated[predicate].append(obj)
        is_set = SET in stated.get(TYPE, ())
        members = tuple(map(place, stated.pop(MEMBER, ()))) if is_set else None
        sort, tags = _sort_of(stated, theory, is_set), stated.pop(_ASKED, ())
        features = []
        for predicate in [each for each in stated if each.startswith(_WHOLE)]:
            feature = URIRef(predicate[len(_WHOLE) :])
            whole, *_ = stated.pop(predicate)
            features.append((feature, place(whole)))
            listed = {obj for p, obj in describe(whole) if p == MEMBER}
            # Plain RDF may have added to the set since it was written.
            added = [obj for obj in stated.pop(feature, ()) if obj not in listed]
            if added and isinstance(whole, BNode):
                more_members[places[whole]] += map(place, added)
        for feature, values in stated.items():
            children = tuple(map(place, values))
            if len(children) > 1 or theory.signature(feature).is_set_valued:
                nodes.append(Node(ANY_SET, members=children))
                children = (len(nodes) - 1,)
            features.append((feature, children[0]))
        at = places[resource]
        nodes[at] = Node(
            sort, tuple(features), members, nodes[at].name, tuple(f"?{t}" for t in tags)
        )
    for at, extra in more_members.items():
        nodes[at] = nodes[at]._replace(members=(*(nodes[at].members or ()), *extra))
    return nodes


def _sort_of(stated: dict[URIRef, list[Any]], theory: Theory, is_set: bool) -> Sort:
    types = stated.pop(TYPE, ())
    values, texts = stated.pop(VALUE, ()), stated.pop(_SORT, ())
    if values:
        return Sort.of(*(plain(each) for each in values if isinstance(each, Literal)))
    if texts:
        return parse(str(texts[0])).nodes[0].sort
    if is_set:
        return ANY_SET
    named = {each for each in types if isinstance(each, URIRef)} - TOPS
    return Sort.of(*theory.sorts.least(named))
