"""Expands a triple pattern to all the patterns that entail it, by running the rules backwards.

With the axioms fixed, each rule has one premise in the data. So a pattern matches what the ontology
entails by itself, or what follows from one triple of the data; `gr:within` alone needs a path.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import count, product
from typing import Final, NoReturn

from rdflib.namespace import RDFS, XSD
from rdflib.term import Literal, URIRef, Variable

from rdflib_granule.entailment import vocabulary as words
from rdflib_granule.entailment.schema import EXTREMES, SIDES, THING, TYPE, Schema, Terms
from rdflib_granule.entailment.vocabulary import CLASSES, PROPERTIES, REGIONS, Wording
from rdflib_granule.errors import NotRewritable
from rdflib_granule.hierarchy import Kind
from rdflib_granule.lazy import lazy
from rdflib_granule.rewriting.branches import Branch, table
from rdflib_granule.rewriting.normalize import not_literal
from rdflib_granule.rewriting.reasons import why_implied
from rdflib_granule.rewriting.steps import format_message
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.algebra import Term, Triple, plain
from rdflib_granule.sparql.nesting import recursive
from rdflib_granule.storage.ids import ANY, O, S

#: The rules that data can feed, and whose conclusions a variable predicate sees.
_LISTED_RULES: Final = (words.TYPE, *words.SUBSUMPTIONS)


def refuse(triple: Triple, reason: str, *parts: object) -> NoReturn:
    raise NotRewritable(format_message(f"cannot rewrite {{}}: {reason}", (triple, *parts)))


def _iris(terms: Iterable[Term]) -> list[URIRef]:
    """Keep what data can refer to, which the ontology's blank nodes are not."""
    return sorted(term for term in terms if isinstance(term, URIRef))


def _either(predicates: list[URIRef]) -> a.Path:
    return predicates[0] if len(predicates) == 1 else a.Alternative(tuple(predicates))


class Expander:
    """Expands triple patterns by one schema. Raises `NotRewritable` where that is not exact."""

    def __init__(self, schema: Schema) -> None:
        self._schema, self._reasoner, self._terms = schema, schema.reasoner, schema.terms
        self._numbers = count()
        self._regions_are_data = not self._reasoner.granules(REGIONS).facts.exist

    def fresh(self) -> Variable:
        return a.hidden(f"rewritten{next(self._numbers)}")

    def branches(self, triple: Triple) -> list[Branch]:
        """Give the ways to match a pattern whose predicate is an IRI, a variable or a `Repeat`."""
        subject, predicate, obj = triple
        if isinstance(predicate, a.Repeat):
            found = self._repeated(triple, predicate)
        elif isinstance(predicate, Variable):
            found = self._any_predicate(triple, predicate)
        else:
            assert isinstance(predicate, URIRef)
            found = self._named(Triple(subject, predicate, obj), predicate)
        return [branch for branch in found if branch.is_possible]

    def _subproperties(self, predicates: Iterable[int]) -> list[URIRef]:
        return _iris(self._schema.subproperties(predicates))

    @lazy
    def _only_in_ontology(self) -> Terms:
        wordings = (CLASSES, PROPERTIES) if self._regions_are_data else words.WORDINGS
        roles = [role[0] for wording in wordings for role in wording.roles]
        return frozenset(self._subproperties([*roles, *SIDES, words.DISJOINT_UNION_OF]))

    def _in_data(self, predicate: Term) -> list[URIRef]:
        """Give the predicates by which data can state this one."""
        return _iris(self._schema.below(PROPERTIES, predicate) - self._only_in_ontology)

    def _ids(self, term: Term) -> list[int]:
        if isinstance(term, Variable):
            return [ANY]
        forms = {term, plain(term)}
        if isinstance(term, Literal) and plain(term) == Literal(str(term)):
            forms.add(Literal(str(term), datatype=XSD.string))
        return list(filter(None, map(self._terms.find, forms)))

    def _from_ontology(self, subject: Term, predicate: Term, obj: Term) -> Branch:
        def rows() -> Iterator[tuple[Term, ...]]:
            for s, p, o in product(*map(self._ids, (subject, predicate, obj))):
                if p:
                    for ends in self._reasoner.named(p, s, o).match(s, o):
                        pairs = zip(*map(self._terms.decode_all, ends), strict=True)
                        yield from ((start, predicate, end) for start, end in pairs)
                else:
                    for block in self._reasoner.match(s, o):
                        yield from zip(*map(self._terms.decode_all, block[:, S:].T), strict=True)

        return table((subject, predicate, obj), rows())

    def _stated(self, subject: Term, predicates: list[URIRef], obj: Term) -> Branch:
        predicate, choice = self._one_of(predicates)
        return choice.joined(Branch(triples=(Triple(subject, predicate, obj),)))

    def _one_of(self, choices: list[URIRef]) -> tuple[Term, Branch]:
        if len(choices) == 1:
            return choices[0], Branch()
        variable = self.fresh()
        return variable, table([variable], ([choice] for choice in choices))

    def _leading_to(self, target: Term, pairs: Iterable[tuple[Term, Term]]) -> tuple[Term, Branch]:
        """Give a term for the first of any pair, and a table that binds `target` to the second."""
        usable = (pair for pair in pairs if isinstance(pair[0], URIRef))
        if not isinstance(target, Variable):
            return self._one_of(_iris({first for first, second in usable if second == target}))
        source = self.fresh()
        return source, table((source, target), usable)

    def _named(self, triple: Triple, predicate: URIRef) -> Iterator[Branch]:
        subject, _, obj = triple
        rules = self._schema.rules(predicate)
        known = self._from_ontology(subject, predicate, obj)
        if known.is_possible and not known.tables[0].variables:
            yield Branch()
            return
        yield known
        covered: set[URIRef] = set()
        for rule in rules:
            if rule != words.TYPE and not EXTREMES.isdisjoint((subject, obj)):
                self._check_extremes(triple, rule)
            yield from self._by_rule(triple, rule)
            if rule == words.TYPE and obj == THING:
                yield from self._individuals(subject)
            covered.update(self._subproperties([rule]))
        yield self._stated(subject, [p for p in self._in_data(predicate) if p not in covered], obj)

    def _check_extremes(self, triple: Triple, rule: int) -> None:
        is_above_all = rule == words.SUB_CLASS_OF and triple.object == THING
        bottom = self._terms.decode(words.NOTHING)
        is_under_all = rule == words.SUB_CLASS_OF and triple.subject == bottom
        is_apart = rule == words.DISJOINT_WITH and bottom in (triple.subject, triple.object)
        if is_above_all or is_under_all or is_apart:
            refuse(triple, "it holds of every class, including those that only the data mentions")

    def _any_predicate(self, triple: Triple, predicate: Variable) -> Iterator[Branch]:
        subject, _, obj = triple
        yield self._from_ontology(subject, predicate, obj)
        yield Branch(triples=(triple,))
        pairs = self._strictly_ordered(PROPERTIES)
        in_data = (p for p in pairs if p[0] not in self._only_in_ontology and _iris(p[1:]))
        source, inherited = self._leading_to(predicate, in_data)
        yield inherited.joined(Branch(triples=(Triple(subject, source, obj),)))
        for rule in _LISTED_RULES:
            names = _iris(self._schema.above(PROPERTIES, self._terms.decode(rule)))
            naming = table([predicate], ([name] for name in names))
            yield from map(naming.joined, self._by_rule(triple, rule))

    def _strictly_ordered(self, wording: Wording) -> Iterator[tuple[Term, Term]]:
        for ends in self._reasoner.computed(wording.predicates[Kind.SUBSUMED]).scan():
            differ = ends[0] != ends[1]
            yield from zip(*(self._terms.decode_all(end[differ]) for end in ends), strict=True)

    def _by_rule(self, triple: Triple, rule: int) -> Iterator[Branch]:
        """Give what a predicate's own rules conclude from the data."""
        subject, _, obj = triple
        if isinstance(subject, Literal):
            return
        is_regional = rule in REGIONS.predicates.values()
        if rule in (words.NOT_DISJOINT_WITH, words.NOT_SUB_CLASS_OF):
            refuse(triple, "it depends on which classes share an instance in the data")
        if is_regional and self._regions_are_data and rule != words.WITHIN:
            refuse(triple, "the ontology has no regions, and only gr:within is inferred from data")
        if rule not in _LISTED_RULES or (is_regional and not self._regions_are_data):
            return
        if self._typing_axiom is not None:
            refuse(triple, "the axiom {} makes inferred triples give types", self._typing_axiom)
        if rule == words.TYPE:
            yield from self._instances(subject, obj)
            return
        if is_regional:
            path = a.Repeat(_either(self._subproperties([rule])), "+")
            yield Branch(triples=(Triple(subject, path, obj),))
        yield from self._reflexive(rule, subject, obj)

    @lazy
    def _typing_axiom(self) -> Triple | None:
        """An axiom that gives a domain or a range to a predicate that data can feed."""
        fed = [*_LISTED_RULES, words.NOT_DISJOINT_WITH, words.NOT_SUB_CLASS_OF]
        fed += REGIONS.predicates.values() if self._regions_are_data else ()
        for predicate, side in product(self._schema.decoded(fed), SIDES):
            for class_ in sorted(self._schema.declared(side, predicate)):
                axioms = why_implied(self._schema, side, predicate, class_)
                return axioms[-1]
        return None

    def _instances(self, subject: Term, class_: Term) -> Iterator[Branch]:
        schema, typing = self._schema, self._in_data(TYPE)
        if isinstance(class_, Variable):
            yield self._stated(subject, typing, class_)
            pairs: Iterable[tuple[Term, Term]] = self._strictly_ordered(CLASSES)
        else:
            pairs = [(lower, class_) for lower in schema.below(CLASSES, class_)]
            if isinstance(class_, Literal):
                yield self._stated(subject, typing, class_)
        stated, subclasses = self._leading_to(class_, pairs)
        yield subclasses.joined(self._stated(subject, typing, stated))
        for side in SIDES:
            predicate, implying = self._leading_to(class_, self._implications(side, class_))
            yield implying.joined(self._using(side, subject, predicate))

    def _implications(self, side: int, class_: Term) -> Iterator[tuple[Term, Term]]:
        """Give each predicate with each class that it implies, or with this one if it is given."""
        schema = self._schema
        wanted = None if isinstance(class_, Variable) else schema.below(CLASSES, class_)
        for owner, declared in schema.declarations(side):
            if wanted is None:
                yield from product(self._in_data(owner), schema.above(CLASSES, declared))
            elif declared in wanted:
                yield from product(self._in_data(owner), [class_])

    def _using(self, side: int, term: Term, predicate: Term) -> Branch:
        if side == words.DOMAIN:
            return Branch(triples=(Triple(term, predicate, self.fresh()),))
        conditions = (not_literal(term),) if isinstance(term, Variable) else ()
        return Branch((), (Triple(self.fresh(), predicate, term),), conditions)

    def _individuals(self, subject: Term) -> Iterator[Branch]:
        """Give the members of `owl:Thing`: whatever has a type that is not for ontologies."""
        if isinstance(subject, Literal):
            return
        kinds, class_ = self._schema.decoded(words.SCHEMA_TYPES), self.fresh()
        is_individual = a.Call("!", (a.Call("IN", (class_, *kinds)),))
        yield self._stated(subject, self._in_data(TYPE), class_)._replace(
            conditions=(is_individual,)
        )
        for side in SIDES:
            owners = {owner for owner, c in self._schema.declarations(side) if c not in kinds}
            predicate, choice = self._one_of(_iris({p for o in owners for p in self._in_data(o)}))
            yield choice.joined(self._using(side, subject, predicate))

    def _reflexive(self, rule: int, subject: Term, obj: Term) -> Iterator[Branch]:
        """Relate to itself each term that the data makes a granule."""
        term = obj if isinstance(subject, Variable) else subject
        if isinstance(term, Literal):
            return
        if not isinstance(term, Variable):
            if self._from_ontology(term, self._terms.decode(rule), term).is_possible:
                return
            same = table((subject, obj), [(term, term)])
        else:
            same = Branch() if subject == obj else _identity(subject, obj)
        for branch in self._granules(words.SUBSUMPTIONS[rule], term):
            yield branch.joined(same)

    def _granules(self, wording: Wording, term: Term) -> Iterator[Branch]:
        for declaration in self._schema.decoded(wording.declarations):
            yield from self._instances(term, declaration)
        if wording is REGIONS:
            links = list(wording.predicates.values())
            for side, predicates in zip(SIDES, ([*links, wording.membership], links), strict=True):
                predicate, choice = self._one_of(self._subproperties(predicates))
                yield choice.joined(self._using(side, term, predicate))

    @recursive
    def _repeated(self, triple: Triple, repeat: a.Repeat) -> Iterator[Branch]:
        subject, _, obj = triple
        path = repeat.path
        if isinstance(path, a.Inverse):
            inner = a.Repeat(path.path, repeat.times)
            yield from self._repeated(Triple(obj, inner, subject), inner)
            return
        nodes = self._nodes(subject, obj) if _matches_empty(repeat) else ()
        staying = table((subject, obj), ((node, node) for node in nodes))
        yield staying
        if isinstance(path, URIRef) and (repeat.times == "?" or self._is_transitive(path)):
            yield from self._named(Triple(subject, path, obj), path)
            is_open = isinstance(subject, Variable) and isinstance(obj, Variable)
            if repeat.times != "+" and (is_open or not staying.is_possible):
                yield _identity(subject, obj)
        else:
            yield Branch(triples=(Triple(subject, self._over_data(triple, repeat), obj),))

    def _is_transitive(self, predicate: URIRef) -> bool:
        return self._terms.find(predicate) in words.SUBSUMPTIONS

    def _nodes(self, *ends: Term) -> Iterator[Term]:
        """Give the ontology's nodes, which a path of no steps matches, or only those at `ends`."""
        constants = [end for end in ends if not isinstance(end, Variable)]
        quads, graph = self._reasoner.quads, self._reasoner.graph
        if not constants:
            ids = set(quads.rows((graph, ANY, ANY, ANY))[:, [S, O]].ravel().tolist())
            yield from self._schema.decoded(ids)
        for term in constants:
            patterns = (((graph, n, ANY, ANY), (graph, ANY, ANY, n)) for n in self._ids(term))
            if any(quads.count(pattern) for both in patterns for pattern in both):
                yield term

    @recursive
    def _over_data(self, triple: Triple, path: a.Path) -> a.Path:
        """Spell out a path that is repeated, and so can hold nothing but predicates of the data."""
        match path:
            case a.Inverse(inner):
                return a.Inverse(self._over_data(triple, inner))
            case a.Repeat(inner, times):
                return a.Repeat(self._over_data(triple, inner), times)
            case a.Sequence(parts) | a.Alternative(parts):
                return type(path)(tuple(self._over_data(triple, part) for part in parts))
            case a.AnyBut():
                refuse(triple, "a repeated path cannot follow the inferred triples that ! allows")
        if self._schema.rules(path) or not self._in_data(path):
            refuse(triple, "a repeated path cannot follow {}, which needs the ontology", path)
        if (id_ := self._terms.find(path)) and len(self._reasoner.named(id_).ends()):
            refuse(triple, "a repeated path cannot follow the ontology's own triples of {}", path)
        return _either(self._in_data(path))


def _identity(subject: Term, obj: Term) -> Branch:
    # The data has no subclass axiom, so only the path of no steps matches. BIND would do, were it
    # not that EXISTS may have bound both ends.
    return Branch(triples=(Triple(subject, a.Repeat(RDFS.subClassOf, "?"), obj),))


@recursive
def _matches_empty(path: a.Path) -> bool:
    match path:
        case a.Repeat(inner, times):
            return times != "+" or _matches_empty(inner)
        case a.Inverse(inner):
            return _matches_empty(inner)
        case a.Sequence(steps):
            return all(map(_matches_empty, steps))
        case a.Alternative(choices):
            return any(map(_matches_empty, choices))
    return False
