"""`granule load` adds files to a store on disk."""

import re
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from rdflib_granule.cli import options
from rdflib_granule.cli.options import valued
from rdflib_granule.cli.terminal import escape_controls, progress_bar
from rdflib_granule.errors import InvalidArgument

_ABSOLUTE_IRI = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\]*')


def load(
    store: Annotated[
        Path, typer.Argument(metavar="STORE", help="The store's folder, made if need be.")
    ],
    files: options.DataFiles,
    graph: Annotated[str | None, valued("--graph", "IRI", "Load into this named graph.")] = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> None:
    """Add files to a store on disk, all or none of them, and index it.

    Every other command takes the store's folder in place of files, and opens it at once.
    Loading a file twice repeats its blank nodes.

    Example: granule load zoo animals.ttl
    """
    from rdflib import URIRef
    from rdflib.graph import DATASET_DEFAULT_GRAPH_ID

    from rdflib_granule.disk.folder import is_store
    from rdflib_granule.store import GranuleStore
    from rdflib_granule.store.loading import load_into

    if store.is_file():
        raise InvalidArgument(f"{store} is a file; the store's folder comes first, then the files")
    options.check_store_folder(store)
    if graph is not None and not _ABSOLUTE_IRI.fullmatch(graph):
        raise InvalidArgument(
            f"--graph takes an absolute IRI, such as http://example.org/g, not {graph!r}"
        )
    is_new, target = not is_store(store), GranuleStore()
    target.open(store, create=True)
    with closing(target), progress_bar("Loading") as progress:
        before = len(target)
        name = DATASET_DEFAULT_GRAPH_ID if graph is None else URIRef(graph)
        try:
            load_into(target, files, target.database.terms_to_write().intern(name), progress)
            target.commit()
        except BaseException:
            target.rollback()
            if is_new and not before:
                target.destroy(store)
            raise
        new = len(target) - before
        print(escape_controls(f"{store} holds {len(target):,} triples, {new:,} of them new"))
