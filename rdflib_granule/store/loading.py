"""`load`: from files to a graph, with no Python object made for a triple."""

from __future__ import annotations

import ctypes
import sys
import warnings
from collections.abc import Callable, Iterable
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Final, TypeAlias

import numpy as np
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, Dataset, Graph
from rdflib.namespace import OWL, RDF

from rdflib_granule.disk.folder import is_store
from rdflib_granule.entailment.vocabulary import DEFAULT_GRAPH
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.files.catalogs import current_catalog, unfollowed, using_catalog
from rdflib_granule.files.contexts import Contexts, local_contexts
from rdflib_granule.files.problems import counted, some_of
from rdflib_granule.files.reading import overlooked_in, read_file
from rdflib_granule.files.scanning import Document
from rdflib_granule.files.sources import File, Source, files_of, flattened
from rdflib_granule.ontology.mapping import ontology_name
from rdflib_granule.storage.ids import ANY, KIND, NO_ROWS, QUOTED, G, O, P, Rows, S
from rdflib_granule.storage.search import distinct
from rdflib_granule.store.plugin import GranuleStore
from rdflib_granule.store.prefixes import is_default

#: Is told how many bytes are read, and how many there are if that is known.
Progress: TypeAlias = Callable[[int, int | None], None]

# Fewer rows leave too little freed memory to be worth a walk over the heap.
ROWS_WORTH_TRIMMING: Final = 100_000


def load(
    *sources: Source | Iterable[Source],
    entailment: str = "rdfs",
    schema: Iterable[str] = (),
    rules: object = (),
    reflexive: bool = True,
    contexts: Contexts | None = None,
    catalog: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Graph:
    """Read RDF files into a new graph.

    A source is a path, a folder, an open file, "-" for standard input, or a list of those.
    If they hold named graphs, the result is a `Dataset` whose default graph is the union of all.
    The folder of a store on disk is opened if it is the only source, and else copied into
    memory, where `commit` saves nothing. Nothing is fetched: `contexts` maps the IRI of each
    JSON-LD context that the files name to the path of a local copy, and `catalog` is the path of
    an XML catalog, which leads from each `owl:imports` to a local file.
    """
    listed, prefixes = list(flattened(sources)), {}
    with local_contexts(contexts), using_catalog(catalog):
        store = GranuleStore(entailment=entailment, schema=schema, rules=rules, reflexive=reflexive)
        if len(listed) == 1 and _is_store(listed[0]):
            store.open(listed[0])
        else:
            prefixes = _add_files(store, listed, DEFAULT_GRAPH, progress)
            store.commit()
    graphs = store.snapshot().contents.graphs()
    has_named_graphs = ((graphs != DEFAULT_GRAPH) & (graphs & KIND != QUOTED)).any()
    graph = Dataset(store, True) if has_named_graphs else Graph(store, DATASET_DEFAULT_GRAPH_ID)
    _bind(graph, prefixes)
    return graph


def load_into(
    store: GranuleStore,
    sources: Iterable[Source],
    graph: int = DEFAULT_GRAPH,
    progress: Progress | None = None,
) -> None:
    """Add files to a store in one change, or not at all. `graph` takes their default graphs."""
    prefixes = _add_files(store, sources, graph, progress)
    _bind(Graph(store, DATASET_DEFAULT_GRAPH_ID, bind_namespaces="none"), prefixes)


def _add_files(
    store: GranuleStore,
    sources: Iterable[Source | Iterable[Source]],
    graph: int,
    progress: Progress | None,
) -> dict[str, str]:
    """Add the files in one change, and give their prefixes for the caller to bind."""
    if progress is not None and not callable(progress):
        raise InvalidArgument(
            f"progress must be a function of the bytes read and their total, not {progress!r}"
        )
    listed = list(flattened(sources))
    with files_of(source for source in listed if not _is_store(source)) as files:
        documents = _read(store, files, graph, progress)
    empty_graphs: list[int] = []
    for folder in map(Path, filter(_is_store, listed)):
        documents[File(str(folder), folder, "", 0)], empty = _copy_of(folder, store, graph)
        empty_graphs += empty
    prefixes = _agreed_prefixes(store, documents)
    missing = _follow_imports(store, documents, graph)
    # Nobody chose the imports' prefixes, so they give way in silence.
    for name, iri in [pair for each in documents.values() for pair in each.prefixes.items()]:
        prefixes.setdefault(name, iri)
    blocks = [document.rows for document in documents.values()]
    rows = blocks[0] if len(blocks) == 1 else np.concatenate([NO_ROWS, *blocks])
    notes = counted((file.name, note) for file in documents for note in documents[file].warnings)
    del blocks, documents
    if left_out := _overlooked(listed, files):
        notes.append(f"a folder's .xml and .json are left out; name these too: {some_of(left_out)}")
    if missing:
        notes.append(unfollowed(missing, files))
    # Before the change, since a filter can turn a warning into an error.
    for note in notes:
        warnings.warn(note, stacklevel=3)
    store.database.change(
        lambda old: old.with_contents(old.contents.with_rows(rows).with_graphs(empty_graphs))
    )
    if len(rows) >= ROWS_WORTH_TRIMMING:
        rows = NO_ROWS
        return_freed_memory()
    return prefixes


def _is_store(source: object) -> bool:
    return isinstance(source, str | PathLike) and Path(source).is_dir() and is_store(Path(source))


def _overlooked(sources: list[Source], files: list[File]) -> list[str]:
    paths = (Path(source) for source in sources if isinstance(source, str | PathLike))
    folders = (path for path in paths if path.is_dir() and not is_store(path))
    read = {file.base for file in files}
    return [file.name for each in folders for file in overlooked_in(each) if file.base not in read]


def _copy_of(folder: Path, store: GranuleStore, graph: int) -> tuple[Document, list[int]]:
    """Give the quads and the empty graphs of a store on disk, in the ids of another store."""
    with closing(GranuleStore(folder)) as source:
        snapshot, prefixes = source.snapshot(), source.prefixes.chosen()
        quads, graphs = snapshot.contents.quads, snapshot.contents.graphs().tolist()
        rows = np.concatenate([NO_ROWS, *(quads.rows((each, ANY, ANY, ANY)) for each in graphs)])
        old = distinct(rows.ravel())
        intern = store.database.terms_to_write().intern
        new = np.zeros(old.max(initial=0) + 1, np.uint32)
        new[old] = np.fromiter(map(intern, map(snapshot.terms.decode, old)), np.uint32)
        empty = [
            intern(snapshot.terms.decode(each))
            for each in snapshot.named_graphs()
            if not snapshot.contents.size(each)
        ]
    rows = new[rows]
    rows[rows[:, G] == DEFAULT_GRAPH, G] = graph
    return Document(rows, {pair[0]: pair[1] for pair in reversed(prefixes)}), empty


def _read(
    store: GranuleStore, files: list[File], graph: int, progress: Progress | None
) -> dict[File, Document]:
    total, before, done = sum(file.size for file in files) or None, 0, 0

    def report(position: int) -> None:
        nonlocal done
        # An unusual file is read more than once.
        if progress is not None and before + position > done:
            done = before + position
            progress(done, total)

    documents = {}
    for file in files:
        documents[file] = read_file(file, store.database.terms_to_write(), graph, report)
        before += file.size
    return documents


def _agreed_prefixes(store: GranuleStore, documents: dict[File, Document]) -> dict[str, str]:
    """The first meaning of a prefix wins, and a document that differs gets a warning.

    The store's own come first, save those that rdflib binds unasked.
    """
    agreed = {name: str(iri) for name, iri in store.namespaces() if not is_default(name, iri)}
    for document in documents.values():
        if clashes := [
            f"{prefix}: stays <{agreed[prefix]}>, not <{namespace}>"
            for prefix, namespace in document.prefixes.items()
            if agreed.setdefault(prefix, namespace) != namespace
        ]:
            document.warnings.append(f"a prefix keeps its first meaning; {some_of(clashes)}")
    return agreed


def _bind(graph: Graph, prefixes: dict[str, str]) -> None:
    # Backwards, so that a namespace with several prefixes is written with its first.
    for prefix, namespace in reversed(prefixes.items()):
        graph.bind(prefix, namespace, replace=True)


def _follow_imports(store: GranuleStore, documents: dict[File, Document], graph: int) -> list[str]:
    """Add the imports that the catalog has files for, theirs too, and give the others."""
    catalog = current_catalog()
    while True:
        missing = _missing_imports(store, documents)
        paths = {iri: catalog.file(iri) if catalog else None for iri in missing}
        read = {file.base for file in documents}
        with files_of(filter(None, paths.values())) as files:
            if not (new := [file for file in files if file.base not in read]):
                return [iri for iri, path in paths.items() if not path]
            documents |= _read(store, new, graph, None)


def _missing_imports(store: GranuleStore, documents: dict[File, Document]) -> list[str]:
    terms, contents = store.database.terms_to_write(), store.snapshot().contents

    def new_rows(predicate: object) -> Rows:
        id_, blocks = terms.find(predicate), (each.rows for each in documents.values())
        found = np.concatenate([NO_ROWS, *(rows[rows[:, P] == id_] for rows in blocks)])
        asserted: Rows = found[found[:, G] & KIND != QUOTED]
        return asserted

    def all_rows(predicate: object) -> Rows:
        id_ = terms.find(predicate)
        held = contents.quads.rows((contents.union, ANY, id_, ANY)) if id_ else NO_ROWS
        return np.concatenate([new_rows(predicate), held])

    imported = np.unique(new_rows(OWL.imports)[:, O]) if terms.find(OWL.imports) else NO_ROWS
    if not len(imported):
        return []
    types = all_rows(RDF.type)
    ontologies = types[types[:, O] == terms.find(OWL.Ontology), S]
    names = terms.decode_all(np.concatenate([ontologies, all_rows(OWL.versionIRI)[:, O]]))
    loaded = {ontology_name(name) for name in (*names, *(file.base for file in documents))}
    wanted = map(str, terms.decode_all(imported))
    return sorted(iri for iri in wanted if ontology_name(iri) not in loaded)


def return_freed_memory() -> None:
    """glibc keeps the holes that growing buffers leave in its heap, unless it is asked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
