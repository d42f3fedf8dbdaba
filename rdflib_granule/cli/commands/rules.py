"""`granule rules` has four subcommands for existential rules."""

from dataclasses import replace
from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rdflib_granule import rules as reasoning
from rdflib_granule.cli import options
from rdflib_granule.cli.options import flag, number, valued
from rdflib_granule.cli.output import chosen_syntax, open_output
from rdflib_granule.cli.terminal import ExitCode, complain
from rdflib_granule.cli.typer_classes import Command, Group
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.files.syntaxes import format_suffix
from rdflib_granule.logic.verdict import Verdict
from rdflib_granule.short_names import prefixes_of

if TYPE_CHECKING:
    from rdflib import Graph

    from rdflib_granule.rules import Budget, ConjunctiveQuery, Program

rules = typer.Typer(
    cls=Group,
    help="Reason with existential rules.\n\nExample: granule rules analyse lab.dlgp",
    no_args_is_help=True,
)


class AnalysisFormat(str, Enum):
    TEXT = "text"
    DOT = "dot"


class FactSyntax(str, Enum):
    DLGP = "dlgp"
    TURTLE = "turtle"
    NTRIPLES = "ntriples"


class QuerySyntax(str, Enum):
    DLGP = "dlgp"
    SPARQL = "sparql"


class Method(str, Enum):
    AUTO = "auto"
    CHASE = "chase"
    REWRITING = "rewriting"


_DLGP = (".dlgp", ".dlp")
_QUERY_SYNTAX_OF_SUFFIX = {
    **dict.fromkeys(_DLGP, QuerySyntax.DLGP),
    **dict.fromkeys((".rq", ".sparql"), QuerySyntax.SPARQL),
}

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILES",
        help="Rules (.dlgp, .dlp, .rq, .sparql) and RDF files. "
        "If there are no rules, the OWL 2 QL axioms of the RDF files are the rules.",
    ),
]
MoreRules = Annotated[
    list[Path] | None, valued("--rules", "FILE", "More rules, or an ontology to read as rules.")
]
QueryText = Annotated[
    str | None,
    typer.Option("--query", "-q", metavar="TEXT", help="A conjunctive query, in DLGP or SPARQL."),
]
Limit = Annotated[
    int | None,
    number("--budget", 1, "Stop after this many invented individuals or rewritten queries."),
]


@rules.command(cls=Command)
def analyse(
    files: Files,
    more: MoreRules = None,
    text: QueryText = None,
    query_file: options.QueryFile = None,
    for_facts: Annotated[
        bool, flag("--for-facts", "Leave out the rules that no fact leads to.")
    ] = False,
    entailment: options.Entailment = options.Regime.RDFS,
    _no_reflexive: options.IdleNoReflexive = False,
    format: Annotated[AnalysisFormat | None, typer.Option(help="dot draws the graph.")] = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> ExitCode:
    """Show which rule can trigger which. Exit with 1 unless the chase is sure to end.

    Example: granule rules analyse lab.dlgp --format dot
    """
    if not format and output and format_suffix(output) in (".svg", ".png", ".pdf", ".mmd"):
        raise InvalidArgument(f"cannot draw {output}; name it .dot, and give that to Graphviz")
    format = chosen_syntax(format, output, dict.fromkeys((".dot", ".gv"), AnalysisFormat.DOT))
    with open_output(output) as write:
        program, graph = _read(files, more)
        query = options.read_optional_query(text, query_file)
        analysis = reasoning.analyse(
            program, graph, query, entailment=entailment.value, for_facts=for_facts
        )
        write([analysis.dot if format is AnalysisFormat.DOT else analysis.text])
    return ExitCode.SUCCESS if analysis.terminates is Verdict.YES else ExitCode.NO


@rules.command(cls=Command)
def chase(
    files: Files,
    more: MoreRules = None,
    entailment: options.Entailment = options.Regime.RDFS,
    _no_reflexive: options.IdleNoReflexive = False,
    limit: Limit = None,
    format: Annotated[FactSyntax | None, typer.Option(help="By default, dlgp.")] = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> ExitCode:
    """Write the rule files' facts and all conclusions. Exit with 1 if a constraint is broken.

    Example: granule rules chase lab.dlgp
    """
    from rdflib import Graph

    from rdflib_granule.cli.rendering import render_graph
    from rdflib_granule.rules.model import triple_of

    if format:
        syntax = None if format is FactSyntax.DLGP else options.Format(format.value)
    else:
        syntax = chosen_syntax(None, output, {**dict.fromkeys(_DLGP), **options.FORMAT_OF_SUFFIX})
    with open_output(output) as write:
        program, graph = _read(files, more)
        result = reasoning.run_chase(
            program, graph, entailment=entailment.value, budget=_budget(limit)
        )
        if syntax is None:
            facts = reasoning.Program((), result.atoms, (), program.prefixes, program.base)
            write([reasoning.write_dlgp(facts)])
        else:
            triples = Graph(bind_namespaces="none")
            shown = [triple for triple in map(triple_of, result.atoms) if _is_rdf(triple)]
            triples += filter(None, shown)
            if hidden := len(result.atoms) - len(shown):
                complain(f"warning: atoms that are no triples are left out ({hidden:,}); use dlgp")
            write(render_graph(triples, syntax, program.prefixes))
    for conflict in result.conflicts:
        matched = ", ".join(" ".join(term.n3() for term in triple) for triple in conflict.triples)
        complain(f"{conflict.rule} is broken" + (f" by {matched}" if matched else ""))
    return ExitCode.NO if result.conflicts else ExitCode.SUCCESS


@rules.command(cls=Command)
def rewrite(
    files: Files,
    more: MoreRules = None,
    text: QueryText = None,
    query_file: options.QueryFile = None,
    unfold: Annotated[
        bool, flag("--unfold", "Spell the hierarchies, domains and ranges out too.")
    ] = False,
    entailment: options.Entailment = options.Regime.RDFS,
    _no_reflexive: options.IdleNoReflexive = False,
    limit: Limit = None,
    format: Annotated[QuerySyntax | None, typer.Option(help="By default, dlgp.")] = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> None:
    """Rewrite a query into the smallest union of queries that needs no rules.

    Example: granule rules rewrite lab.dlgp -q '?(X) :- memberOf(X, Team).'
    """
    format = chosen_syntax(format, output, _QUERY_SYNTAX_OF_SUFFIX)
    with open_output(output) as write:
        program, graph = _read(files, more)
        query = _query(text, query_file, program)
        union = reasoning.rewrite(
            query, program, graph, unfold=unfold, entailment=entailment.value, budget=_budget(limit)
        )
        write([union.sparql if format is QuerySyntax.SPARQL else union.dlgp])


@rules.command(cls=Command)
def ask(
    files: Files,
    more: MoreRules = None,
    text: QueryText = None,
    query_file: options.QueryFile = None,
    method: Annotated[Method, typer.Option(help="auto picks one that ends.")] = Method.AUTO,
    entailment: options.Entailment = options.Regime.RDFS,
    _no_reflexive: options.IdleNoReflexive = False,
    limit: Limit = None,
    format: options.OutputFormat = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> ExitCode:
    """Give a query's certain answers, or yes, no or unknown if it has no answer variables.

    No exits with 1. Unknown, or rows that may be incomplete, exit with 2.

    Example: granule rules ask lab.dlgp -q '?(X) :- memberOf(X, Team).'
    """
    from rdflib_granule.cli.rendering import render_boolean, render_rows

    format = options.chosen_format(format, output)
    with open_output(output) as write:
        program, graph = _read(files, more)
        answer = reasoning.ask(
            _query(text, query_file, program),
            program,
            graph,
            method=method.value,
            entailment=entailment.value,
            budget=_budget(limit),
        )
        if answer.variables:
            rows = sorted(answer.rows, key=lambda row: tuple(map(str, row)))
            write(render_rows(list(map(str, answer.variables)), rows, format, program.prefixes))
        elif format in (None, options.Format.TABLE) or answer.verdict is Verdict.UNKNOWN:
            write([f"{answer.verdict.value}\n"])
        else:
            write(render_boolean(bool(answer), format))
    if answer.exceeded:
        complain(f"the answer is incomplete: {answer.exceeded}")
        return ExitCode.BAD_INPUT
    return ExitCode.SUCCESS if answer.variables or answer else ExitCode.NO


def _is_rdf(triple: tuple[object, object, object] | None) -> bool:
    from rdflib import Literal, URIRef

    return (
        triple is not None and not isinstance(triple[0], Literal) and isinstance(triple[1], URIRef)
    )


def _read(files: list[Path], more: list[Path] | None) -> tuple["Program", "Graph | None"]:
    from rdflib_granule.rules.reading import is_rule_file

    sources = [*filter(is_rule_file, files), *(more or ())]
    program = reasoning.program_of(sources)
    data = [file for file in files if not is_rule_file(file)]
    if not data:
        return program, None
    graph = options.load_data(data, options.Regime.RDFS)
    prefixes = reasoning.Program(prefixes=prefixes_of(graph))
    return reasoning.program_of([program, prefixes] if sources else graph), graph


def _query(text: str | None, file: Path | None, program: "Program") -> "ConjunctiveQuery | str":
    if text is not None or file is not None:
        return options.read_query(text, file)
    if len(program.queries) != 1:
        raise InvalidArgument(
            f"give a query with -q TEXT or -f FILE, since the rules hold {len(program.queries)}"
        )
    return program.queries[0]


def _budget(limit: int | None) -> "Budget":
    usual = reasoning.Budget()
    if limit is None:
        return usual
    # The other limits follow it upwards, or they would stop the work first.
    steps = max(usual.steps, limit * (usual.steps // usual.queries))
    return replace(usual, individuals=limit, rounds=limit, queries=limit, steps=steps)
