"""`granule lgg` computes a least general generalization."""

from collections.abc import Iterable
from contextlib import closing
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.options import flag, number, valued
from rdflib_granule.cli.output import Write, open_output
from rdflib_granule.cli.terminal import complain, progress_bar
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.short_names import prefixes_of

if TYPE_CHECKING:
    from rdflib_granule.generalization.result import Generalization


class CoverEngine(str, Enum):
    MEMORY = "memory"
    CURSOR = "cursor"
    SPARK = "spark"


def lgg(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="GRAPHS",
            help="A file, folder or store for each graph. "
            "The cursor engine also takes SPARQL endpoints, and Spark takes URLs.",
        ),
    ],
    resources: Annotated[
        list[str] | None,
        valued("--resource", "IRI", "Compare these: one for each graph, or several of one."),
    ] = None,
    depth: Annotated[int | None, number("--depth", 1, "Look this far ahead; by default 2.")] = None,
    ontology: Annotated[
        list[Path] | None, valued("--ontology", "FILE", "Infer with this, and leave it out.")
    ] = None,
    entailment: Annotated[
        str, valued("--entailment", "NAME", "none, rdfs, rdfs-full, owl-rl, or rules: rdfs9,ext1")
    ] = "rdfs",
    _no_reflexive: options.IdleNoReflexive = False,
    size: Annotated[bool, flag("--size", "Only count the triples of the cover graph.")] = False,
    raw: Annotated[bool, flag("--raw", "Keep redundant triples.")] = False,
    sparql: Annotated[bool, flag("--sparql", "Write the query for such resources.")] = False,
    origins: Annotated[bool, flag("--origins", "Say what blank nodes stand for.")] = False,
    max_size: Annotated[int | None, number("--max-size", 0, "Refuse a larger cover graph.")] = None,
    budget: Annotated[int | None, number("--budget", 0, "Reduce for this many steps.")] = None,
    engine: Annotated[
        CoverEngine,
        typer.Option("--engine", help="The last two stream the raw cover graph as N-Triples."),
    ] = CoverEngine.MEMORY,
    block_size: Annotated[int | None, number("--block-size", 1, "Triples in a block.")] = None,
    store: Annotated[
        Path | None, valued("--into", "STORE", "Have the cursor add to a store.")
    ] = None,
    master: options.SparkMaster = None,
    folder: options.OutputFolder = None,
    format: options.OutputFormat = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> None:
    """Find what graphs, or resources in them, have in common.

    Example: granule lgg animals.ttl --resource ex:mochi --resource ex:ana --sparql
    """
    options.check_spark_options(engine is CoverEngine.SPARK, master, folder, output)
    format_argument = f"--format {format.value}" if format else f"-o {output}"
    if sparql:
        options.refuse_data_suffix(output, "SPARQL")
    elif not size:
        format = options.chosen_format(format, output)
    if len(resources or sources) < 2:
        raise InvalidArgument("give two or more graphs, or two or more --resource")
    if not resources:
        options.refuse("without --resource", sparql=sparql, depth=depth)
    if size:
        options.refuse(
            "with --size", resource=resources, origins=origins, into=store, output_folder=folder
        )
    if sparql:
        options.refuse("with --sparql", origins=origins)
    if engine is not CoverEngine.CURSOR or output is not None:
        options.refuse("with -o, or without --engine cursor", into=store)
    limits = options.given(block_size=block_size, max_size=max_size, budget=budget, depth=depth)
    if engine is not CoverEngine.MEMORY:
        options.refuse(
            f"with --engine {engine.value}",
            resource=resources,
            ontology=ontology,
            origins=origins,
            budget=budget,
        )
        if entailment not in ("none", "rdfs"):
            raise InvalidArgument(
                f"--engine {engine.value} infers by rdfs or none, not --entailment {entailment}"
            )
        if format not in (None, options.Format.NTRIPLES):
            raise InvalidArgument(
                f"--engine {engine.value} writes only N-Triples; change {format_argument}"
            )
        if store is not None:
            options.check_store_folder(store)
        with open_output(output) as write:
            if engine is CoverEngine.CURSOR:
                _by_cursor(sources, size, store, write, {**limits, "entailment": entailment})
            else:
                _on_spark(sources, entailment == "rdfs", size, master, folder, write, limits)
        return

    from rdflib_granule.cli.terms import resolved

    options.refuse("with --engine memory", block_size=block_size)
    with open_output(output) as write:
        graphs = [options.load_data([source]) for source in sources]
        background = options.load_data(ontology) if ontology else None
        regime = entailment.split(",") if "," in entailment else entailment
        if size:
            write([f"{granule.cover_size(*graphs, entailment=regime, ontology=background)}\n"])
            return
        with progress_bar("Generalizing", in_bytes=False) as progress:
            result = granule.lgg(
                *graphs,
                entailment=regime,
                reduce=not raw,
                ontology=background,
                resources=resolved(resources, graphs) if resources else None,
                progress=progress,
                **limits,
            )
        if not raw and not result.minimal:
            complain("the result is right, but not proven minimal")
        write([result.sparql()] if sparql else _rendered(result, format, origins))


def _rendered(
    result: "Generalization", format: options.Format | None, origins: bool
) -> Iterable[str]:
    from rdflib import BNode

    from rdflib_granule.cli.rendering import render_graph, render_rows
    from rdflib_granule.generalization.cover_store import CoverStore

    prefixes = prefixes_of(result)
    if origins:
        nodes = sorted(node for node in result.all_nodes() if isinstance(node, BNode))
        rows: list[Any] = [(node, *result.stands_for(node)) for node in nodes]
        names = [f"graph{at}" for at in range(1, max(map(len, rows), default=1))]
        return render_rows(["node", *names], rows, format, prefixes)
    if format is options.Format.NTRIPLES and isinstance(result.store, CoverStore):
        return result.store.ntriples()
    return render_graph(result, format, prefixes)


def _by_cursor(
    sources: list[str], size: bool, store: Path | None, write: Write, settings: dict[str, Any]
) -> None:
    from rdflib.graph import DATASET_DEFAULT_GRAPH_ID, Graph

    from rdflib_granule.generalization import cursor

    graphs: list[cursor.Source] = [
        granule.Endpoint(name) if options.is_url(name) else options.load_data([name])
        for name in sources
    ]
    with progress_bar("Generalizing", in_bytes=False) as progress:
        if size:
            settings.pop("max_size", None)
            write([f"{cursor.cover_size(*graphs, **settings)}\n"])
        elif store is None:
            write(cursor.cover_lines(*graphs, progress=progress, **settings))
        else:
            with closing(granule.GranuleStore(store)) as target:
                graph = Graph(target, DATASET_DEFAULT_GRAPH_ID)
                cursor.cover_into(graph, *graphs, progress=progress, **settings)
                target.commit()


def _on_spark(
    sources: list[str],
    infers: bool,
    size: bool,
    master: str | None,
    folder: str | None,
    write: Write,
    limits: dict[str, Any],
) -> None:
    from rdflib_granule import scaling

    with scaling.session(master) as session:
        graphs = [scaling.read(session, source) for source in sources]
        if infers:
            graphs = list(map(scaling.saturated, graphs))
        if size:
            write([f"{scaling.cover_size(*graphs)}\n"])
        elif folder is None:
            write(scaling.streamed(scaling.cover_graph(*graphs, **limits)))
        else:
            scaling.write(scaling.cover_graph(*graphs, **limits), folder)
