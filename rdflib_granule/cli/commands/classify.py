"""`granule classify` writes the class hierarchy that OWL 2 EL gives."""

from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Annotated, Final

from rdflib_granule.cli import options
from rdflib_granule.cli.options import flag
from rdflib_granule.cli.output import open_output
from rdflib_granule.cli.terminal import ExitCode, complain, progress_bar

if TYPE_CHECKING:
    from rdflib import Graph

    from rdflib_granule.classification.classifier import Classification
    from rdflib_granule.storage.ids import Rows
    from rdflib_granule.storage.terms import TermDictionary

_MOST_EXPLAINED: Final = 10
_HEADER: Final = ("subject", "predicate", "object")
_TABLES: Final = (options.Format.TABLE, options.Format.CSV, options.Format.TSV)


def classify(
    files: options.DataFiles,
    only_new: Annotated[bool, flag("--only-new", "Leave out what was stated.")] = False,
    format: options.OutputFormat = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> ExitCode:
    """Add the direct subclass and equivalence axioms. Exit with 1 on an unsatisfiable class.

    Example: granule classify animals.ttl --only-new -o inferred.ttl
    """
    from rdflib_granule.classification.regime import classify_graph
    from rdflib_granule.entailment.any_graph import snapshot_of
    from rdflib_granule.files.catalogs import catalog_beside, current_catalog, using_catalog
    from rdflib_granule.watching import watched_by

    chosen = options.chosen_format(format, output)
    with open_output(output) as write:
        beside = filter(None, map(catalog_beside, files))
        with using_catalog(None if current_catalog() else next(beside, None)):
            graph = options.load_data(files)
        snapshot, graph_id = snapshot_of(graph)
        quads, terms = snapshot.contents.quads, snapshot.terms
        with progress_bar("Classifying", in_bytes=False) as progress, watched_by(progress):
            found, _ = classify_graph(terms, quads, graph_id)
        rows = _axioms(found, graph_id)
        if only_new or chosen not in _TABLES:
            rows = rows[~quads.test(rows)]
        write(_triples(graph, terms, rows, only_new, chosen))
    if len(found.unsatisfiable) or len(found.impossible):
        for line in _causes(graph):
            complain(line)
        return ExitCode.NO
    return ExitCode.SUCCESS


def _axioms(found: "Classification", graph: int) -> "Rows":
    import numpy as np

    from rdflib_granule.entailment.vocabulary import EQUIVALENT_CLASS, NOTHING, SUB_CLASS_OF
    from rdflib_granule.storage.ids import rows_of

    return np.concatenate(
        [
            rows_of(graph, found.parents[0], SUB_CLASS_OF, found.parents[1]),
            rows_of(graph, found.equivalents[0], EQUIVALENT_CLASS, found.equivalents[1]),
            rows_of(graph, found.unsatisfiable, SUB_CLASS_OF, NOTHING),
        ]
    )


def _triples(
    graph: "Graph",
    terms: "TermDictionary",
    rows: "Rows",
    only_new: bool,
    chosen: options.Format | None,
) -> Iterator[str | bytes]:
    from rdflib import Graph

    from rdflib_granule.cli.rendering import render_graph, render_rows
    from rdflib_granule.cli.text_table import table
    from rdflib_granule.entailment.any_graph import snapshot_of
    from rdflib_granule.entailment.labels import StatedLabels
    from rdflib_granule.short_names import prefixes_of
    from rdflib_granule.storage.ids import S
    from rdflib_granule.store.streaming import distinct_lines, ntriples

    if chosen is options.Format.NTRIPLES:
        yield from () if only_new else ntriples(graph)
        yield from distinct_lines(terms, rows)
        return
    triples = zip(*map(terms.decode_all, rows[:, S:].T.copy()), strict=True)
    if chosen is options.Format.TABLE:
        label_of = cache(StatedLabels(*snapshot_of(graph)).informative)
        yield from table(_HEADER, triples, prefixes_of(graph), label_of)
        return
    if chosen in _TABLES:
        yield from render_rows(_HEADER, triples, chosen, prefixes_of(graph))
        return
    # A store's folder must not change, so the axioms go to a copy.
    written = Graph(store="Granule")
    written += () if only_new else graph.triples((None, None, None))
    written += triples
    yield from render_graph(written, chosen, prefixes_of(graph))


def _causes(graph: "Graph") -> Iterator[str]:
    """Give the axioms behind the impossible individuals, and the classes empty by themselves."""
    from rdflib_granule.classification.manchester import spell
    from rdflib_granule.entailment.vocabulary import NOTHING, SUB_CLASS_OF, TYPE
    from rdflib_granule.proofs.case import Case

    case = Case(graph, "owl-el")
    assert case.classified is not None
    found = case.classified.classification
    dependent = set(found.causes[0].tolist())
    classes = sorted(found.unsatisfiable.tolist(), key=dependent.__contains__)
    roots = [each for each in classes if each not in dependent] or classes[:1]
    faults = [(each, TYPE, "cannot exist") for each in found.impossible.tolist()]
    faults += [(each, SUB_CLASS_OF, "is unsatisfiable") for each in roots]
    for term, predicate, verdict in faults[:_MOST_EXPLAINED]:
        yield f"{case.names.term(case.terms.decode(term))} {verdict}, since"
        for axiom in case.classified.justification((term, predicate, NOTHING)) or ():
            yield f"  {spell(axiom, case.names.in_axiom)}"
    if others := len(classes) + len(found.impossible) - len(faults[:_MOST_EXPLAINED]):
        yield f"{others:,} more: `granule check --entailment owl-el` lists them all"
