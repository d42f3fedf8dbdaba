"""The arguments and options that subcommands share, and how each is read."""

import os
import sys
from collections.abc import Sequence
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

import rdflib_granule as granule
from rdflib_granule.cli.output import chosen_syntax
from rdflib_granule.cli.terminal import progress_bar
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.files.syntaxes import format_suffix

if TYPE_CHECKING:
    from rdflib import Graph


class Regime(str, Enum):
    NONE = "none"
    RDFS = "rdfs"
    OWL_RL = "owl-rl"
    OWL_EL = "owl-el"


class Format(str, Enum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    TSV = "tsv"
    XML = "xml"
    TURTLE = "turtle"
    NTRIPLES = "ntriples"


class ReportSyntax(str, Enum):
    TEXT = "text"
    JSON = "json"


FORMAT_OF_SUFFIX = {
    ".csv": Format.CSV,
    ".json": Format.JSON,
    ".jsonld": Format.JSON,
    ".n3": Format.TURTLE,
    ".nq": Format.NTRIPLES,
    ".nt": Format.NTRIPLES,
    ".owl": Format.XML,
    ".rdf": Format.XML,
    ".rdfs": Format.XML,
    ".srj": Format.JSON,
    ".srx": Format.XML,
    ".trig": Format.TURTLE,
    ".tsv": Format.TSV,
    ".ttl": Format.TURTLE,
    ".xml": Format.XML,
}


def flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


def valued(name: str, metavar: str, text: str) -> Any:
    return typer.Option(name, metavar=metavar, help=text)


def number(name: str, least: int, text: str) -> Any:
    return typer.Option(name, metavar="N", min=least, help=text)


def repeated(name: str, metavar: str, text: str) -> Any:
    return valued(name, metavar, f"{text} May be repeated.")


DataFiles = Annotated[
    list[Path],
    typer.Argument(metavar="FILES", help="RDF files or folders of them; - is standard input."),
]
# As text, since a `Path` would drop one of a URL's slashes.
DataSources = Annotated[
    list[str],
    typer.Argument(
        metavar="FILES",
        help="RDF files or folders of them; - is standard input. Spark also takes URLs.",
    ),
]
QueryText = Annotated[
    str | None, typer.Option("--query", "-q", metavar="TEXT", help="The SPARQL query.")
]
QueryFile = Annotated[
    Path | None,
    typer.Option(
        "--query-file", "-f", metavar="FILE", help="Read the query here; - is standard input."
    ),
]
Entailment = Annotated[Regime, typer.Option("--entailment", help="What to infer.")]
NoReflexive = Annotated[
    bool, flag("--no-reflexive", "Infer no term under itself, unless by way of a cycle.")
]
# Accepted and ignored, so that a script can give every command the same options.
IdleNoReflexive = Annotated[bool, flag("--no-reflexive", "For `infer`; it changes no answer here.")]
RuleFiles = Annotated[list[Path] | None, repeated("--rules", "FILE", "Also infer by these rules.")]
OutputFormat = Annotated[
    Format | None,
    typer.Option(
        "--format",
        metavar="FORMAT",
        help=f"One of {', '.join(format.value for format in Format)}. "
        "By default as the suffix of -o says, or else a table, or Turtle for a graph.",
    ),
]
ReportFormat = Annotated[
    ReportSyntax | None,
    typer.Option("--format", help="By default JSON if -o ends in .json, or else text."),
]
OutputFile = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
]
SparkMaster = Annotated[
    str | None, valued("--master", "URL", "Spark's master; by default all local cores.")
]
OutputFolder = Annotated[
    str | None,
    valued(
        "--output-folder",
        "URL",
        "Have Spark's executors write a new folder: N-Triples, or Parquet if so named.",
    ),
]
Timeout = Annotated[
    float | None,
    typer.Option("--timeout", metavar="SECONDS", min=0, help="Give up on a query after this long."),
]
MaxRows = Annotated[int | None, number("--max-rows", 0, "Give up if a step makes more rows.")]


def _supply_contexts(ctx: typer.Context, pairs: list[str] | None) -> None:
    """Register local copies of JSON-LD contexts, until the command ends."""
    if not pairs:
        return
    from rdflib_granule.files.contexts import local_contexts

    copies: dict[str, str] = {}
    for iri, file in map(_iri_and_file, pairs):
        if copies.setdefault(iri, file) != file:
            raise InvalidArgument(f"--context gives two files for {iri}")
    ctx.with_resource(local_contexts(copies))


def _iri_and_file(pair: str) -> tuple[str, str]:
    """Split IRI=FILE. Either may hold an equals sign, so take the first file that exists."""
    splits = [(pair[:at], pair[at + 1 :]) for at in range(1, len(pair) - 1) if pair[at] == "="]
    if not splits:
        raise InvalidArgument(f"--context takes IRI=FILE, not {pair!r}")
    for iri, file in splits:
        if os.path.exists(file):  # noqa: PTH110 (Path.exists fails on too long a name)
            return iri, file
    raise InvalidArgument(f"--context: there is no file {splits[-1][1]}")


Contexts = Annotated[
    list[str] | None,
    typer.Option(
        "--context",
        metavar="IRI=FILE",
        help="A local copy of a JSON-LD context. May be repeated.",
        callback=_supply_contexts,
    ),
]


def _supply_catalog(ctx: typer.Context, path: Path | None) -> None:
    if path is not None:
        from rdflib_granule.files.catalogs import using_catalog

        ctx.with_resource(using_catalog(path))


Catalog = Annotated[
    Path | None,
    typer.Option(
        "--catalog",
        metavar="FILE",
        help="Load imports from the files that this XML catalog names.",
        callback=_supply_catalog,
    ),
]


def load_data(
    files: Sequence[Path | str], entailment: Regime = Regime.NONE, rules: list[Path] | None = None
) -> "Graph":
    """Load files or open a store, with a progress bar."""
    paths = map(Path, files)
    with progress_bar("Loading") as progress:
        graph = granule.load(*paths, entailment=entailment.value, rules=rules, progress=progress)
    if entailment is Regime.OWL_EL:
        _classify(graph)
    if rules:
        _bind_rule_prefixes(cast("granule.GranuleStore", graph.store))
    return graph


def _classify(graph: "Graph") -> None:
    from rdflib_granule.entailment.any_graph import snapshot_of
    from rdflib_granule.watching import watched_by

    snapshot, graph_id = snapshot_of(graph)
    with progress_bar("Classifying", in_bytes=False) as progress, watched_by(progress):
        snapshot.reasoner(graph_id)


def _bind_rule_prefixes(store: "granule.GranuleStore") -> None:
    """Where the data and the rules differ on a prefix, the data's meaning stays."""
    from rdflib import URIRef

    program = store.reasoning.program
    taken = {name for name, _ in store.prefixes.chosen()}
    for name, iri in program.prefixes.items() if program else ():
        if name not in taken:
            store.bind(name, URIRef(iri), override=store.namespace(name) is not None)


def check_store_folder(folder: Path) -> None:
    """Refuse a new store among RDF files, which commands would then no longer read."""
    from rdflib_granule.disk.folder import is_store
    from rdflib_granule.files.sources import files_in

    try:
        files = files_in(folder) if folder.is_dir() and not is_store(folder) else []
    except OSError as error:
        raise InvalidArgument(f"cannot read {folder}: {error.strerror}") from error
    if files:
        raise InvalidArgument(
            f"a store in {folder} would hide its RDF files, such as {files[0].path.name}, "
            "from later commands; give the store a folder of its own"
        )


def check_spark_options(
    is_spark: bool, master: str | None, folder: str | None, output: Path | None
) -> None:
    if not is_spark and (master is not None or folder is not None):
        raise InvalidArgument("--master and --output-folder need --engine spark")
    if folder is not None and output is not None:
        raise InvalidArgument("give either -o or --output-folder")


def is_url(source: str) -> bool:
    return source.startswith(("http://", "https://"))


def read_query(text: str | None, file: Path | None) -> str:
    """The query given by -q or by -f. Exactly one of them must be given."""
    if text is not None and file is None:
        return text
    if text is not None or file is None:
        raise InvalidArgument("give one query, with either -q TEXT or -f FILE")
    return read_text(file)


def read_optional_query(text: str | None, file: Path | None) -> str | None:
    return None if text is None and file is None else read_query(text, file)


def read_text(file: Path) -> str:
    """Read UTF-8 from a file, or from standard input for `-`. Raises `InvalidArgument`."""
    try:
        content = sys.stdin.buffer.read() if file == Path("-") else file.read_bytes()
        return content.decode("utf-8-sig")
    except OSError as error:
        raise InvalidArgument(f"cannot read {file}: {error.strerror}") from error
    except UnicodeDecodeError as error:
        raise InvalidArgument(f"cannot read {file}: byte {error.start} is not UTF-8") from error


def chosen_format(format: Format | None, output: Path | None) -> Format | None:
    """The format asked for by name or by suffix; None leaves the choice to the result."""
    return chosen_syntax(format, output, FORMAT_OF_SUFFIX)


def wants_json(format: ReportSyntax | None, output: Path | None) -> bool:
    of_suffix = {".json": ReportSyntax.JSON, ".txt": ReportSyntax.TEXT}
    return chosen_syntax(format, output, of_suffix) is ReportSyntax.JSON


def refuse_data_suffix(output: Path | None, written: str) -> None:
    """Refuse to write a result that is `written`, such as text, to a file named as RDF or rows."""
    if output is not None and (suffix := format_suffix(output)) in FORMAT_OF_SUFFIX:
        raise InvalidArgument(f"cannot write {output}: the result is {written}, not {suffix}")


def given(**values: Any) -> dict[str, Any]:
    """Those of the options that the user gave."""
    return {
        name: value for name, value in values.items() if value is not None and value is not False
    }


def refuse(when: str, **values: Any) -> None:
    """Raise if one of these options was given. `when` ends the message."""
    for name in given(**values):
        raise InvalidArgument(f"--{name.replace('_', '-')} cannot be used {when}")
