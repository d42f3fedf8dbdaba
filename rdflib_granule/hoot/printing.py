"""`Term`, the public class of a ψ-term, and how terms and sorts are written as text."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from rdflib.term import Identifier, URIRef

from rdflib_granule.hoot.isomorphism import canonical, fingerprint, isomorphic
from rdflib_granule.hoot.names import Prefixes, spell_feature, spell_iri, spell_symbol
from rdflib_granule.hoot.psi_terms import ANY_SET, TOP, Nodes, Sort, references, rooted_at
from rdflib_granule.lazy import lazy


class Term:
    """An immutable feature term, whose `str` parses back to it under the same prefixes.

    Equality ignores the names of `!` tags and the order of features and members.
    """

    def __init__(self, nodes: Nodes, prefixes: Prefixes) -> None:
        self.nodes, self.prefixes = nodes, prefixes

    @property
    def sort(self) -> str:
        """The root's sort, as HOOT text."""
        return spell_sort(self.nodes[0].sort, self.prefixes)

    @property
    def identifier(self) -> Identifier | None:
        """The literal of a value, or the IRI of a named object."""
        root = self.nodes[0]
        return root.name if root.sort.value is None else root.sort.value

    @property
    def features(self) -> list[str]:
        """The names of the root's features."""
        return [spell_feature(feature, self.prefixes) for feature, _ in self.nodes[0].features]

    @property
    def members(self) -> list[Term]:
        """The members of a set value. Any other term has none."""
        return [self._at(member) for member in self.nodes[0].members or ()]

    def __getitem__(self, feature: str | int) -> Term:
        """Give the subterm under a feature, which is an IRI or is spelled as it is printed."""
        for iri, child in self.nodes[0].features:
            if str(feature) in (str(iri), spell_feature(iri, self.prefixes)):
                return self._at(child)
        raise KeyError(feature)

    def __iter__(self) -> Iterator[str]:
        return iter(self.features)

    def _at(self, node: int) -> Term:
        return Term(rooted_at(self.nodes, node), self.prefixes)

    @lazy
    def _key(self) -> tuple[object, ...]:
        return tuple(canonical(self.nodes))

    @lazy
    def _hash(self) -> int:
        return fingerprint(self.nodes)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Term):
            return False
        if self._key == other._key:
            return True
        return self._hash == other._hash and isomorphic(self.nodes, other.nodes)

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return "".join(_pieces(self.nodes, self.prefixes))


def spell_sort(sort: Sort, prefixes: Prefixes) -> str:
    choices = (
        " & ".join(sorted(spell_symbol(symbol, prefixes) for symbol in choice)) or "@"
        for choice in sort.choices
    )
    return "setOf(" * sort.depth + " | ".join(sorted(choices)) + ")" * sort.depth


def spell_object(name: Identifier | None, prefixes: Prefixes) -> str:
    is_named = isinstance(name, URIRef)
    return f"#{spell_iri(str(name), prefixes, as_tag=True)}" if is_named else "an unnamed object"


def _pieces(nodes: Nodes, prefixes: Prefixes) -> Iterator[str]:
    ways_in = references(nodes)
    taken = {tag for node in nodes for tag in node.tags}
    fresh = (tag for number in count(1) if (tag := f"!X{number}") not in taken)
    written: dict[int, str] = {}
    sorts = {sort: spell_sort(sort, prefixes) for sort in {node.sort for node in nodes}}
    arrows = {
        feature: f"{spell_feature(feature, prefixes)} -> "
        for feature in {feature for node in nodes for feature, _ in node.features}
    }
    pending: list[int | str] = [0]
    while pending:
        at = pending.pop()
        if isinstance(at, str) or at in written:
            yield at if isinstance(at, str) else written[at]
            continue
        node = nodes[at]
        tags = [*node.tags, *([] if node.name is None else [spell_object(node.name, prefixes)])]
        if not tags and ways_in[at] > 1 and not node.is_plain_value:
            tags.append(next(fresh))
        if tags:
            written[at] = tags[-1]
        is_bare = node.sort == TOP and not node.features and node.members is None
        if not (tags and is_bare):
            tags.append(
                "" if node.sort == ANY_SET and node.members is not None else sorts[node.sort]
            )
        yield " : ".join(tags)
        rest: list[int | str] = []
        if node.members is not None:
            rest.append("{")
            for place, member in enumerate(node.members):
                rest += (", " if place else "", member)
            rest.append("}")
        for place, (feature, child) in enumerate(node.features):
            rest += (", " if place else "(", arrows[feature], child)
        if node.features:
            rest.append(")")
        pending += reversed(rest)
