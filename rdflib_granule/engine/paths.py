"""Property paths, as relations. Repetition is answered by a hierarchy index."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from functools import reduce
from itertools import count
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from rdflib.term import Identifier

from rdflib_granule.engine.execution import Execution
from rdflib_granule.engine.spellings import (
    NormalForms,
    either_object,
    either_subject,
    with_respelled_starts,
)
from rdflib_granule.entailment.combinators import Composition, Filtered, Inverse, either
from rdflib_granule.entailment.granules import USUAL_DEPTH, Reachability
from rdflib_granule.entailment.probes import Probe
from rdflib_granule.entailment.rdfs_probes import ClosureProbe
from rdflib_granule.entailment.reasoner import Reasoner
from rdflib_granule.entailment.relation import Matches, Relation
from rdflib_granule.entailment.vocabulary import NOTHING, THING
from rdflib_granule.hierarchy import Hierarchy, Kind
from rdflib_granule.lazy import lazy
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.analysis import walk
from rdflib_granule.sparql.nesting import each_on_new_stack, is_stack_deep, recursive
from rdflib_granule.storage.ids import ANY, Ids, Mask
from rdflib_granule.storage.lexical import has_typed_strings
from rdflib_granule.storage.search import IdSet, distinct

_CACHED_INDEXES = 16
# A path of more pieces than this may make relations that nest too deeply for one stack.
_SHALLOW_PIECES = 100
_JOINTS = count()


def can_unfold(triples: tuple[a.Triple, ...]) -> bool:
    return any(type(path) in (a.Inverse, a.Sequence, a.Alternative) for _, path, _ in triples)


@recursive
def unfolded(triple: a.Triple) -> a.Pattern:
    """Spell out the inverses, sequences and alternatives that no repetition encloses."""
    subject, path, obj = triple
    match path:
        case a.Inverse(inner):
            return unfolded(a.Triple(obj, inner, subject))
        case a.Alternative(choices):
            return a.Union(tuple(unfolded(a.Triple(subject, choice, obj)) for choice in choices))
        case a.Sequence(steps):
            joints = [a.hidden(f"j{next(_JOINTS)}") for _ in steps[1:]]
            return a.join(*map(unfolded, map(a.Triple, [subject, *joints], steps, [*joints, obj])))
    return a.Bgp((triple,))


class TransitiveClosure(Filtered):
    """The path `step+`, answered from an index of the steps."""

    def __init__(self, step: Relation, index: Hierarchy) -> None:
        super().__init__(Reachability(index))
        self._step, self._index = step, index

    @lazy
    def _cyclic(self) -> IdSet:
        return IdSet(distinct(self._index.cyclic()))

    @property
    def size(self) -> int:
        return USUAL_DEPTH * self._step.size

    @lazy
    def probe(self) -> Probe:
        return ClosureProbe(self._index, self._step.probe)

    def _keeps(self, subjects: Ids, objects: Ids) -> Mask:
        kept: Mask = subjects != objects
        same = (~kept).nonzero()[0]
        ends = subjects[same]
        kept[same] = self._cyclic.test(ends) | self._step.test(ends, ends)
        return kept

    def image(self, keys: Ids, backward: bool = False) -> Ids:
        return self._whole.image(self._step.image(keys, backward), backward)

    def ends(self, backward: bool = False) -> Ids:
        return self._step.ends(backward)

    scan = Relation.scan


class _StackSafe(Relation):
    """Wraps a relation so that, however deeply relations nest, no call overflows the stack."""

    def __init__(self, inner: Relation, execution: Execution) -> None:
        self._inner, self._execution, self._size = inner, execution, inner.size

    @property
    def size(self) -> int:
        return self._size

    @recursive
    def test(self, subjects: Ids, objects: Ids) -> Mask:
        self._execution.check()
        return self._inner.test(subjects, objects)

    def follow(self, keys: Ids, backward: bool = False) -> Iterator[Matches]:
        def blocks() -> Generator[Matches, None, None]:
            self._execution.check()
            yield from self._inner.follow(keys, backward)

        return each_on_new_stack(blocks()) if is_stack_deep() else blocks()

    @recursive
    def image(self, keys: Ids, backward: bool = False) -> Ids:
        self._execution.check()
        return self._inner.image(keys, backward)

    @recursive
    def ends(self, backward: bool = False) -> Ids:
        self._execution.check()
        return self._inner.ends(backward)


class End(NamedTuple):
    """What the request says of one end of a triple pattern."""

    #: The term that it names there, or zero.
    term: int = ANY
    #: The normal forms of the literals that it names there.
    forms: NormalForms = MappingProxyType({})


class _Reach(NamedTuple):
    #: Where one step or more lead.
    relation: Relation
    may_stay: bool = False


def _then(first: _Reach, second: _Reach) -> _Reach:
    parts: list[Relation] = [Composition(first.relation, second.relation)]
    parts += [first.relation] * second.may_stay + [second.relation] * first.may_stay
    return _Reach(either(*parts), first.may_stay and second.may_stay)


class Paths:
    """Turns the property paths over one graph into relations."""

    def __init__(self, execution: Execution, reasoner: Reasoner) -> None:
        self._execution, self._reasoner = execution, reasoner
        self._is_deep = False

    def relation(self, path: a.Path, subject: End, obj: End, anywhere: bool) -> Relation:
        """Give the path's pairs. If `anywhere`, zero steps also match terms not in the graph."""
        terms = self._execution.terms
        self._is_deep = len(list(walk(path))) > _SHALLOW_PIECES
        relation, may_stay = self._reach(path, subject.term, obj.term)
        # Taking no step leads from a literal to itself, and not to its normal form as well.
        if obj.forms:
            relation = either_object(relation, terms, obj.forms)
        if subject.forms:
            relation = either_subject(relation, terms, subject.forms)
        if may_stay:
            relation = either(relation, self._reasoner.identity(anywhere))
        if self._may_leave_a_string(path):
            relation = either_subject(relation, terms)
        return either_object(relation, terms)

    def _may_leave_a_string(self, path: a.Path) -> bool:
        return has_typed_strings(self._execution.terms) and a.Inverse in map(type, walk(path))

    def _with_either_spelling(self, reach: _Reach) -> _Reach:
        terms = self._execution.terms
        return _Reach(either_subject(either_object(reach.relation, terms), terms), reach.may_stay)

    def _others_than(self, path: a.AnyBut) -> list[int]:
        excluded = set(map(self._execution.terms.find, path.predicates))
        return [each for each in self._reasoner.predicates().tolist() if each not in excluded]

    def _nestable(self, reach: _Reach) -> _Reach:
        if not self._is_deep:
            return reach
        self._execution.check()
        return _Reach(_StackSafe(reach.relation, self._execution), reach.may_stay)

    def _reach(self, path: a.Path, subject: int = ANY, obj: int = ANY) -> _Reach:
        if isinstance(path, Identifier):
            return _Reach(self._reasoner.named(self._execution.terms.intern(path), subject, obj))
        return self._nestable(self._combined(path, subject, obj))

    @recursive
    def _combined(
        self,
        path: a.Inverse | a.Sequence | a.Alternative | a.AnyBut | a.Repeat,
        subject: int,
        obj: int,
    ) -> _Reach:
        match path:
            case a.Inverse(inner):
                relation, may_stay = self._reach(inner, obj, subject)
                return _Reach(Inverse(relation), may_stay)
            case a.Sequence(steps):
                reaches = map(self._reach, steps)
                if self._may_leave_a_string(path):
                    reaches = map(self._with_either_spelling, reaches)
                return reduce(lambda first, second: self._nestable(_then(first, second)), reaches)
            case a.Alternative(choices):
                relations, stays = zip(
                    *(self._reach(c, subject, obj) for c in choices), strict=True
                )
                return _Reach(either(*relations), any(stays))
            case a.AnyBut():
                return _Reach(either(*map(self._reasoner.listed, self._others_than(path))))
            case a.Repeat(inner, times):
                step, may_stay = self._reach(inner, subject, obj)
                repeated = step if times == "?" else self._closure(inner, step, subject, obj)
                return _Reach(repeated, may_stay or times != "+")

    @recursive
    def _closure(self, path: a.Path, step: Relation, subject: int, obj: int) -> Relation:
        if not step.size:
            return step
        if isinstance(path, a.Inverse):
            return Inverse(self._closure(path.path, Inverse(step), obj, subject))
        if isinstance(path, Identifier):
            predicate = self._execution.terms.intern(path)
            if self._reasoner.is_transitive(predicate):
                return step
            if (index := self._reasoner.closure_index(predicate)) is not None:
                return TransitiveClosure(step, index)
        indexes = self._reasoner.indexes
        key = path, *(end if end in (THING, NOTHING) else ANY for end in (subject, obj))
        if (index := indexes.get(key)) is None:
            if len(indexes) >= _CACHED_INDEXES:
                indexes.clear()
            index = indexes[key] = self._index(step)
        return TransitiveClosure(step, index)

    def _index(self, step: Relation) -> Hierarchy:
        blocks, total = [np.empty((0, 2), np.uint32)], 0
        for columns in step.scan():
            blocks.append(np.column_stack(columns))
            self._execution.check(total := total + len(blocks[-1]))
        steps = np.concatenate(blocks)
        if has_typed_strings(self._execution.terms):
            steps = with_respelled_starts(steps, self._execution.terms)
        return Hierarchy.build({Kind.SUBSUMED: steps})
