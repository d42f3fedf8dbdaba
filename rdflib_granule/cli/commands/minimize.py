"""`granule minimize` drops redundant triples."""

from typing import Annotated

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.options import flag
from rdflib_granule.cli.output import open_output
from rdflib_granule.cli.terminal import complain
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.files.syntaxes import format_suffix
from rdflib_granule.short_names import prefixes_of


def minimize(
    files: options.DataFiles,
    only_dropped: Annotated[
        bool, flag("--only-dropped", "Write the redundant triples, not the rest.")
    ] = False,
    format: options.OutputFormat = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> None:
    """Drop each subsumption, disjointness and negative fact that the rest entail.

    Example: granule minimize animals.ttl -o smaller.ttl
    """
    from rdflib import Dataset

    from rdflib_granule.cli.rendering import render_graph
    from rdflib_granule.store.streaming import nquads
    from rdflib_granule.taxonomy.minimization import redundant

    chosen = options.chosen_format(format, output)
    with open_output(output) as write:
        graph = options.load_data(files, options.Regime.RDFS)
        has_named_graphs = isinstance(graph, Dataset)
        is_triples_file = output is not None and format_suffix(output) == ".nt"
        if has_named_graphs and (chosen not in (None, options.Format.NTRIPLES) or is_triples_file):
            raise InvalidArgument("named graphs can only be written as N-Quads; give -o FILE.nq")
        result = redundant(graph) if only_dropped else granule.minimize(graph)
        if has_named_graphs or chosen is options.Format.NTRIPLES:
            write(nquads(result))
        else:
            write(render_graph(result, chosen, prefixes_of(graph)))
    if not only_dropped:
        before, after = (
            sum(map(len, each.graphs())) if isinstance(each, Dataset) else len(each)
            for each in (graph, result)
        )
        complain(f"dropped {before - after:,} of {before:,} triples")
