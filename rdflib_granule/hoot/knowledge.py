"""`KnowledgeBase`: a TBox and an ABox in one graph, on which modules and queries are run."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from os import PathLike

from rdflib.graph import Graph
from rdflib.term import IdentifiedNode

from rdflib_granule.errors import HootError, InputError, InvalidArgument, ObjectsRefused
from rdflib_granule.files.problems import Unreadable
from rdflib_granule.files.sources import File, files_of
from rdflib_granule.files.text import Text
from rdflib_granule.hoot.abox import Admission, renormalized
from rdflib_granule.hoot.lexer import Source
from rdflib_granule.hoot.qbox import Answers, QueryRunner
from rdflib_granule.hoot.retrieval import Data
from rdflib_granule.hoot.statements import Module, Statement, read_one
from rdflib_granule.hoot.tbox import TBox, bind, declaring, known_prefixes, new_graph
from rdflib_granule.hoot.theory import Theory
from rdflib_granule.remote import Endpoint
from rdflib_granule.store.store_reader import StoreReader

_REASONS_SHOWN = 10


class KnowledgeBase:
    """Declarations and objects are written to `graph`, and RDF that it holds is read as both.

    `closed` and `strict` are those of `TBox`.
    """

    def __init__(
        self, graph: Graph | None = None, *, closed: bool | None = None, strict: bool = False
    ) -> None:
        if graph is not None and not isinstance(graph, Graph):
            raise InvalidArgument(f"expected an rdflib graph, not {type(graph).__name__}")
        self.graph = new_graph() if graph is None else graph
        self._closed, self._strict = closed, strict
        self._known = Theory(self.graph, closed, strict, known_prefixes(self.graph))
        self._size = len(self.graph)
        self._refused: set[IdentifiedNode] = set()

    def _theory(self) -> Theory:
        """Follow writes to the graph. Of another store's, only a change of size shows."""
        store, known = self.graph.store, self._known
        if isinstance(store, StoreReader):
            is_stale = store.snapshot().contents is not known.snapshot.contents
        else:
            is_stale, self._size = self._size != len(self.graph), len(self.graph)
        if is_stale:
            prefixes = {**known_prefixes(self.graph), **known.prefixes}
            self._known = Theory(self.graph, self._closed, self._strict, prefixes)
        return self._known

    @property
    def tbox(self) -> TBox:
        """The declarations as they stand now."""
        return TBox(self.graph, closed=self._closed, strict=self._strict)

    def run(self, text: str) -> list[Answers]:
        """Store a module's declarations, then its objects, and return each query's answers.

        Bad syntax or a bad declaration raises `HootError`, and changes nothing. If some objects are
        ill-typed, the rest are stored, and `ObjectsRefused` is raised with the answers.
        """
        return self._run([Source(text)])

    def load(self, *paths: str | PathLike[str]) -> list[Answers]:
        """Run files as one module, as `run` does. Raises `InputError` if one cannot be read."""
        return self._run(sources_of(paths))

    def _run(self, sources: Iterable[Source]) -> list[Answers]:
        queries, refusals = tell(self, sources)
        answers = [ask(self, query).answers(tbox_only=False) for query in queries]
        if refusals:
            shown = [*map(str, refusals[:_REASONS_SHOWN])]
            shown += [f"and {len(refusals) - len(shown):,} more"] * (len(refusals) > len(shown))
            error = ObjectsRefused("\n".join(shown))
            error.reasons, error.answers = tuple(refusals), tuple(answers)
            raise error
        return answers

    def query(
        self,
        text: str,
        data: Graph | Endpoint | str | None = None,
        *,
        tbox_only: bool = False,
        normalize: bool = True,
    ) -> Answers:
        """Return one query's answers from this graph, or from `data`: a graph or an endpoint.

        `tbox_only` gives the query's normal forms, and reads no data. Without `normalize`, the
        query runs as written. Raises `HootError` if it is malformed.
        """
        return ask(self, text, data, normalize).answers(tbox_only)

    def sparql(
        self, text: str, data: Graph | Endpoint | str | None = None, *, normalize: bool = True
    ) -> str:
        """Return the SPARQL that `query` would run, given the same arguments."""
        return ask(self, text, data, normalize).sparql()


def ask(
    base: KnowledgeBase,
    query: str | Statement,
    data: Graph | Endpoint | str | None = None,
    normalize: bool = True,
) -> QueryRunner:
    """Prepare a query. The arguments are those of `KnowledgeBase.query`."""
    theory, target = base._theory(), base.graph if data is None else data
    if not isinstance(target, Graph | Endpoint | str):
        raise InvalidArgument(f"data must be a graph or an endpoint, not {type(data).__name__}")
    if not isinstance(query, Statement):
        query = read_one(query, dict(theory.prefixes))
    reasons = isinstance(base.graph.store, StoreReader) and theory.snapshot.regime is not None
    source: Data = Endpoint(target) if isinstance(target, str) else target
    return QueryRunner(
        query, theory, None if target is base.graph and reasons else source, normalize
    )


def tell(base: KnowledgeBase, sources: Iterable[Source]) -> tuple[list[Statement], list[HootError]]:
    """Store declarations and objects. Return the queries, and an error for each refused object."""
    old, graph = base._theory(), base.graph
    module = Module(dict(old.prefixes))
    for source in sources:
        module.read(source)
    with declaring(module, graph, old, base._closed) as theory:
        is_changed = (module.subsorts or module.declarations) and old.is_native
        if is_changed and (narrower := renormalized(theory)):
            graph += narrower
            theory = Theory(graph, base._closed, base._strict, module.prefixes)
        admission = Admission(module.objects, theory, base._refused)
    graph += admission.triples
    bind(graph, module.prefixes)
    base._refused = admission.refused
    base._known, base._size = theory, -1
    return module.queries, admission.refusals


def sources_of(paths: Iterable[str | PathLike[str]]) -> list[Source]:
    """Read files as text. Raises `InputError` if one cannot be read."""
    with files_of(paths) as files:
        sources = [Source(_text_of(file), file.name) for file in files]
    for source in sources:
        if not source.text.strip():
            warnings.warn(f"{source.name}: it is empty", stacklevel=3)
    return sources


def _text_of(file: File) -> str:
    text = Text(file)
    try:
        text.check_encoding()
        return b"".join(text).decode()
    except (Unreadable, OSError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {file.name}: {reason}") from error
