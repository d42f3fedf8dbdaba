"""A TBox's OSF theory: feature declarations, their RDF form, inheritance and consistency."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from typing import Any, Final, NamedTuple, TypeAlias

from rdflib.graph import Graph
from rdflib.namespace import OWL, RDF, RDFS
from rdflib.term import Identifier, Literal, URIRef

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.any_graph import snapshot_of
from rdflib_granule.entailment.feedback import rdfs_reasoner
from rdflib_granule.entailment.schema import Schema
from rdflib_granule.entailment.vocabulary import GR, PROPERTIES
from rdflib_granule.errors import HootError, LimitExceeded
from rdflib_granule.hoot import names
from rdflib_granule.hoot.lexer import Source
from rdflib_granule.hoot.printing import spell_sort
from rdflib_granule.hoot.psi_terms import ANYTHING, TOP, Choice, Sort, Symbol
from rdflib_granule.hoot.statements import FeatureDeclaration, Module
from rdflib_granule.hoot.taxonomy import SortOrder
from rdflib_granule.storage.ids import ANY, O, P, ids_of

Triple: TypeAlias = tuple[Any, Any, Any]

#: Says that a graph began as HOOT, so that its taxonomy is closed and its objects are normal.
NATIVE: Final = (GR.hoot, GR.closed, Literal(True))
#: Holds a declaration as HOOT text, since RDFS cannot give a feature alternative domains.
DECLARATION: Final = GR.declaration

_AXIOMS: Final = (
    DECLARATION,
    *(RDF[name] for name in ("first", "rest")),
    *(RDFS[name] for name in ("subClassOf", "subPropertyOf", "domain", "range")),
    *(OWL[name] for name in ("equivalentClass", "equivalentProperty", "disjointWith")),
    *(OWL[name] for name in ("complementOf", "disjointUnionOf", "members")),
)
_MOST_CHECKED_SORTS: Final = 100_000
_MOST_CACHED: Final = 1 << 14
_NUMBERS: Final = Sort.of(names.INTEGER).choices | Sort.of(names.FLOAT).choices


class Signature(NamedTuple):
    declarations: tuple[FeatureDeclaration, ...]
    is_set_valued: bool
    #: The unions of all its domains, and of all its ranges with sets taken apart.
    domain: Sort = TOP
    values: Sort = TOP


class Theory:
    """The TBox of a graph as it stands now. Declarations are read and propagated on demand."""

    def __init__(
        self, graph: Graph, closed: bool | None, strict: bool, prefixes: names.Prefixes
    ) -> None:
        snapshot, self.graph_id = snapshot_of(graph)
        self.snapshot = snapshot
        reasoner = rdfs_reasoner(snapshot.contents.quads, self.graph_id, snapshot.schema)
        self.schema, self.strict, self.prefixes = Schema(reasoner, snapshot.terms), strict, prefixes
        self.is_native = NATIVE[2] in self.objects(*NATIVE[:2])
        self.sorts = SortOrder(self.schema, self.is_native if closed is None else closed, prefixes)
        self.signature: Callable[[URIRef], Signature] = cache(self._signature)
        #: The range that all declarations above a sort leave, or None if they leave nothing.
        self.range_at: Callable[[URIRef, Choice], Sort | None]
        self.range_at = lru_cache(_MOST_CACHED)(self._range_at)

    def objects(self, subject: Identifier, predicate: URIRef) -> list[Any]:
        s, p = map(self.schema.terms.find, (subject, predicate))
        if not s or not p:
            return []
        return self.schema.terms.decode_all(self.schema.reasoner.axiom(p).image(ids_of(s)))

    def pairs(self, predicate: URIRef) -> Iterator[tuple[Any, Any]]:
        if id_ := self.schema.terms.find(predicate):
            for columns in self.schema.reasoner.axiom(id_).scan():
                yield from zip(*map(self.schema.terms.decode_all, columns), strict=True)

    def describe(self, resource: Identifier) -> list[tuple[Any, Any]]:
        """Give the stated predicates and objects of a resource."""
        terms, quads = self.schema.terms, self.snapshot.contents.quads
        if not (id_ := terms.find(resource)):
            return []
        rows = quads.rows((self.graph_id, id_, ANY, ANY))
        return list(zip(terms.decode_all(rows[:, P]), terms.decode_all(rows[:, O]), strict=True))

    def axioms(self) -> Iterator[Triple]:
        """Give the triples that this TBox is read from."""
        if self.is_native:
            yield NATIVE
        for predicate in _AXIOMS:
            yield from ((subject, predicate, obj) for subject, obj in self.pairs(predicate))
        kinds = self.schema.decoded(words.SCHEMA_TYPES)
        yield from ((s, names.TYPE, kind) for s, kind in self.pairs(names.TYPE) if kind in kinds)

    def spell(self, sort: Sort) -> str:
        return spell_sort(sort, self.prefixes)

    def own_declarations(self, feature: URIRef) -> list[FeatureDeclaration]:
        """Give a feature's declarations that were made in HOOT, and not read from RDFS."""
        module = Module(dict(names.DEFAULT_PREFIXES))
        for text in sorted(map(str, self.objects(feature, DECLARATION))):
            module.read(Source(f"<{feature}> : {text}", f"the declaration of <{feature}>"))
        return list(module.declarations)

    def _signature(self, feature: URIRef) -> Signature:
        declarations = self.own_declarations(feature) or self._from_rdfs(feature)
        if not declarations:
            return Signature((), not self.is_native)
        values = [each.range.element for each in declarations]
        return Signature(
            tuple(declarations),
            all(each.range.depth for each in declarations),
            self.union(each.domain for each in declarations),
            self.union(values),
        )

    def _from_rdfs(self, feature: URIRef) -> list[FeatureDeclaration]:
        domains, ranges = (
            {c for c in self.schema.declared(side, feature) if isinstance(c, URIRef)} - names.TOPS
            for side in (words.DOMAIN, words.RANGE)
        )
        above = self.schema.above(PROPERTIES, feature)
        types = {kind for each in above for kind in self.objects(each, names.TYPE)}
        id_ = self.schema.terms.find(feature)
        is_property = id_ and self.schema.reasoner.named(words.SUB_PROPERTY_OF).holds(id_, id_)
        if not (domains or ranges or types or is_property):
            return []
        symbols = frozenset(map(self._as_range, ranges))
        # Published data writes whole numbers for decimals as a matter of course.
        choices = _NUMBERS if symbols == {names.FLOAT} else frozenset({symbols})
        depth = int(OWL.FunctionalProperty not in types)
        return [FeatureDeclaration(feature, Sort.of(*domains), Sort(choices, depth))]

    def _as_range(self, iri: URIRef) -> Symbol:
        if not names.is_data(iri) and RDFS.Datatype in self.objects(iri, names.TYPE):
            return names.LITERAL
        return names.FAMILY_OF.get(iri, iri)

    def union(self, sorts: Iterable[Sort]) -> Sort:
        """Give the least sort above one or more others that a `Sort` can spell."""
        listed = list(sorts)
        depths = {sort.depth for sort in listed}
        if len(depths) > 1:
            return Sort(ANYTHING, min(depths))
        return Sort(self.sorts.greatest(c for sort in listed for c in sort.choices), min(depths))

    def inherited(self, feature: URIRef, choice: Choice) -> list[FeatureDeclaration]:
        above = frozenset().union(*map(self.sorts.above, choice))
        declarations = self.signature(feature).declarations
        return [each for each in declarations if any(c <= above for c in each.domain.choices)]

    def _range_at(self, feature: URIRef, choice: Choice) -> Sort | None:
        return self._meet_all(each.range for each in self.inherited(feature, choice))

    def _meet_all(self, sorts: Iterable[Sort]) -> Sort | None:
        found: Sort | None = TOP
        for sort in sorts:
            found = found and self.sorts.meet(found, sort)
        return found

    def check(self, module: Module) -> None:
        """Raise `HootError` if some sort inherits incompatible ranges for one feature."""
        features = dict.fromkeys(each.feature for each in module.declarations)
        if module.subsorts or not features:
            features.update(self.pairs(DECLARATION))
        for feature in features:
            if (choice := self._conflict(feature)) is None:
                continue
            inherited = self.inherited(feature, choice)
            ranges = " and ".join(
                f"{self.spell(each.range)} from {self.spell(each.domain)}" for each in inherited
            )
            cause = (
                f"{names.spell_feature(feature, self.prefixes)} has no possible value on "
                f"{self.spell(Sort.of(*choice))}, which inherits the ranges {ranges}"
            )
            places = [place for each, place in module.declarations.items() if each in inherited]
            raise places[-1].error(cause) if places else HootError(cause)

    def _conflict(self, feature: URIRef) -> Choice | None:
        declarations = self.signature(feature).declarations
        if self._meet_all(each.range for each in declarations):
            return None
        # The set of inherited declarations changes only where domains meet.
        domains = list(dict.fromkeys(c for each in declarations for c in each.domain.choices))
        pending, seen = domains.copy(), set(domains)
        for choice in pending:
            if self.range_at(feature, choice) is None:
                return choice
            if len(seen) > _MOST_CHECKED_SORTS:
                raise LimitExceeded(f"the domains of <{feature}> meet in over {len(seen):,} sorts")
            code = self.sorts.code_of_all(choice)
            for domain in domains:
                if shared := code & self.sorts.code_of_all(domain):
                    found = {frozenset({symbol}) for symbol in shared.maximal()} - seen
                    pending += sorted(found, key=str)
                    seen |= found
        return None


def axioms_of(declarations: list[FeatureDeclaration]) -> Iterator[Triple]:
    """Write all the declarations of one feature, with as much of them as RDFS and OWL can say."""
    for feature, domain, range_ in declarations:
        yield feature, names.TYPE, RDF.Property
        yield feature, DECLARATION, Literal(f"{spell_sort(domain, {})} -> {spell_sort(range_, {})}")
        for symbol in (*domain.symbols, *range_.symbols):
            if not names.is_data(symbol):
                yield symbol, names.TYPE, RDFS.Class
    if not declarations:
        return
    feature, ranges = declarations[0].feature, [each.range for each in declarations]
    # A range of @ admits sets too.
    if not any(each.depth or each == TOP for each in ranges):
        yield feature, names.TYPE, OWL.FunctionalProperty
    sides = {RDFS.domain: [each.domain for each in declarations], RDFS.range: ranges}
    for predicate, sorts in sides.items():
        if all(sort.depth < 2 for sort in sorts):
            shared = frozenset.intersection(*(c for sort in sorts for c in sort.choices))
            yield from ((feature, predicate, s) for s in shared if isinstance(s, URIRef))
