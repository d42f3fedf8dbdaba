"""`granule infer` writes out entailed triples."""

from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.options import flag
from rdflib_granule.cli.output import chosen_syntax, open_output
from rdflib_granule.errors import InvalidArgument


class InferenceEngine(str, Enum):
    MEMORY = "memory"
    SPARK = "spark"


class Lines(str, Enum):
    NTRIPLES = "ntriples"
    NQUADS = "nquads"


_LINES_OF_SUFFIX = {".nt": Lines.NTRIPLES, ".nq": Lines.NQUADS}


def infer(
    files: options.DataSources,
    only_new: Annotated[
        bool, flag("--only-new", "Leave out the triples that were stated.")
    ] = False,
    entailment: options.Entailment = options.Regime.RDFS,
    no_reflexive: options.NoReflexive = False,
    no_blank_types: Annotated[
        bool, flag("--no-blank-types", "Infer no type that is a blank node.")
    ] = False,
    no_trivial: Annotated[
        bool, flag("--no-trivial", "Infer nothing that holds of any term, as being an owl:Thing.")
    ] = False,
    rules: options.RuleFiles = None,
    format: Annotated[
        Lines | None,
        typer.Option(
            "--format", help="By default as the suffix of -o says, or else N-Quads for a dataset."
        ),
    ] = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
    engine: Annotated[
        InferenceEngine, typer.Option("--engine", help="Where to infer.")
    ] = InferenceEngine.MEMORY,
    master: options.SparkMaster = None,
    folder: options.OutputFolder = None,
) -> None:
    """Write out stated and inferred triples, as they are computed.

    Example: granule infer animals.ttl --only-new -o inferred.nt
    """
    options.check_spark_options(engine is InferenceEngine.SPARK, master, folder, output)
    format = chosen_syntax(format, output, _LINES_OF_SUFFIX)
    if engine is InferenceEngine.SPARK:
        if rules:
            raise InvalidArgument("Spark infers by rdfs or none, not by --rules")
        options.refuse("with --engine spark", no_reflexive=no_reflexive, no_trivial=no_trivial)
        options.refuse("with --engine spark", no_blank_types=no_blank_types)
        _on_spark(files, only_new, entailment, output, master, folder)
        return

    from rdflib_granule.entailment.trivial import is_blank_type, is_trivial
    from rdflib_granule.store.streaming import nquads, ntriples

    unwanted = [is_blank_type] * no_blank_types + [is_trivial] * no_trivial
    with open_output(output) as write:
        graph = options.load_data(files, entailment, rules)
        view = granule.inferred(graph) if only_new else granule.entailed(graph)
        lines = ntriples if format is Lines.NTRIPLES else nquads
        write(lines(view, reflexive=not no_reflexive, unwanted=unwanted))


def _on_spark(
    sources: list[str],
    only_new: bool,
    entailment: options.Regime,
    output: Path | None,
    master: str | None,
    folder: str | None,
) -> None:
    from rdflib_granule import scaling

    if entailment not in (options.Regime.NONE, options.Regime.RDFS):
        raise InvalidArgument(f"Spark infers by rdfs or none, not by {entailment.value}")
    with open_output(output) as write, scaling.session(master) as session:
        triples = scaling.read(session, *sources)
        if entailment is options.Regime.RDFS:
            triples = scaling.inferred(triples) if only_new else scaling.entailed(triples)
        elif only_new:
            triples = triples.limit(0)
        if folder is None:
            write(scaling.streamed(triples))
        else:
            scaling.write(triples, folder)
