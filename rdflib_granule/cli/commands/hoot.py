"""`granule hoot` runs HOOT modules, from files or at a prompt."""

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Annotated

import typer

from rdflib_granule.cli import options
from rdflib_granule.cli.options import flag
from rdflib_granule.cli.output import open_output
from rdflib_granule.cli.terminal import ExitCode, escape_controls
from rdflib_granule.errors import GranuleError, HootError, InvalidArgument
from rdflib_granule.files.syntaxes import format_suffix

_EXPORT_SUFFIXES = ("", ".ttl", ".nt", ".nq", ".n3", ".trig", ".txt")

OnlyQuery = Annotated[
    str | None, typer.Option("--query", "-q", metavar="TEXT", help="Answer only this query.")
]


def hoot(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="FILES", help="Modules (.hoot, or - for standard input) and RDF."),
    ] = None,
    text: OnlyQuery = None,
    query_file: options.QueryFile = None,
    sparql: Annotated[
        bool, flag("--sparql", "Print each query's SPARQL, not its answers.")
    ] = False,
    tbox_only: Annotated[
        bool, flag("--tbox", "Print each query's normal forms, and read no data.")
    ] = False,
    interactive: Annotated[
        bool, typer.Option("--interactive", "-i", help="Then take statements at a prompt.")
    ] = False,
    closed: Annotated[
        bool | None,
        typer.Option("--closed/--open", help="By default the taxonomy is open if RDF is given."),
    ] = None,
    strict: Annotated[bool, flag("--strict", "Refuse undeclared sorts and features.")] = False,
    endpoint: Annotated[
        str | None, typer.Option(metavar="URL", help="Ask this SPARQL endpoint for the data.")
    ] = None,
    export: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the TBox and objects as Turtle.")
    ] = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> ExitCode:
    """Run HOOT modules, with any RDF files for more schema and data.

    It exits with 1 if an object is refused or a query is inconsistent.

    Example: granule hoot campus.hoot -q '?X : person(school -> "Aalto")'
    """
    from rdflib_granule.hoot.knowledge import KnowledgeBase, ask, sources_of, tell
    from rdflib_granule.hoot.lexer import Source
    from rdflib_granule.store.prefixes import is_default
    from rdflib_granule.store.streaming import ntriples
    from rdflib_granule.store.views import stated

    query = options.read_optional_query(text, query_file)
    if not files and not interactive and query is None:
        raise InvalidArgument("give some files, a query with -q, or -i for a prompt")
    if sparql and tbox_only:
        raise InvalidArgument("give either --sparql or --tbox")
    suffix = format_suffix(export) if export else ""
    if suffix not in _EXPORT_SUFFIXES:
        raise InvalidArgument(f"--export writes .ttl or .nt, not {suffix}")
    options.refuse_data_suffix(output, "text")
    modules = [file for file in files or () if _is_module(file)]
    rdf = [file for file in files or () if not _is_module(file)]
    for folder in filter(os.path.isdir, rdf):
        if skipped := sorted(set(filter(_is_module, folder.glob("[!.]*"))).difference(modules)):
            names = ", ".join(file.name for file in skipped)
            warnings.warn(f"{folder}: only its RDF is read; name {names} too", stacklevel=1)

    def run(sources: Iterable[Source], only: str | None = None) -> ExitCode:
        statements, refusals = tell(base, sources)
        for refusal in refusals:
            _report(refusal)
        is_fine = not refusals
        questions = [ask(base, each, endpoint) for each in statements]
        for rank, question in enumerate(questions if only is None else [ask(base, only, endpoint)]):
            if sparql:
                lines = question.sparql().splitlines()
            else:
                answers = question.answers(tbox_only)
                lines, is_fine = list(answers.lines()), is_fine and not answers.inconsistency
            write(f"{line}\n" for line in [""] * bool(rank) + lines)
        return ExitCode.SUCCESS if is_fine else ExitCode.NO

    try:
        with open_output(output) as write, open_output(export) if export else nullcontext() as save:
            graph = options.load_data(rdf, options.Regime.RDFS) if rdf else None
            base = KnowledgeBase(graph, closed=closed, strict=strict)
            code = run(sources_of(modules), query)
            if interactive:
                _prompt_loop(lambda statement: run([Source(statement)]))
            if save is not None:
                bound = () if suffix in (".nt", ".nq") else base.graph.namespaces()
                save(
                    f"@prefix {name}: <{iri}> .\n"
                    for name, iri in bound
                    if not is_default(name, iri)
                )
                save(ntriples(stated(base.graph)))
            # A store's folder is only read.
            base.graph.rollback()
    except HootError as error:
        _report(error)
        raise typer.Exit(ExitCode.BAD_INPUT) from None
    return code


def _is_module(file: Path) -> bool:
    return file == Path("-") or ".hoot" in [suffix.lower() for suffix in file.suffixes[-2:]]


def _report(error: GranuleError) -> None:
    """Print an error on several lines, unlike `complain`, since a caret points into one."""
    print(f"granule: {escape_controls(str(error))}", file=sys.stderr)


def _prompt_loop(run: Callable[[str], object]) -> None:
    for statement in _typed_statements():
        try:
            run(statement)
        except GranuleError as error:
            _report(error)
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
        sys.stdout.flush()


def _typed_statements() -> Iterator[str]:
    """Gather lines up to a final dot, an empty line or the end of the input."""
    from rdflib_granule.hoot.lexer import is_finished

    is_terminal, text = sys.stdin.isatty(), ""
    if is_terminal:
        with suppress(ImportError):
            import readline  # noqa: F401 (it gives `input` editing and a history)
    while True:
        try:
            line = input(("  ... " if text else "hoot> ") if is_terminal else "")
        except KeyboardInterrupt:
            print(file=sys.stderr)
            text = ""
            continue
        except UnicodeDecodeError as error:
            raise InvalidArgument("cannot read standard input: it is not UTF-8") from error
        except EOFError:
            yield text
            return
        text += f"{line}\n"
        if is_finished(text) or (is_terminal and not line.strip()):
            yield text
            text = ""
