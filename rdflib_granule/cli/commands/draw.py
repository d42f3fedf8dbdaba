"""`granule draw` draws a hierarchy or a generalization."""

from enum import Enum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import rdflib_granule as granule
from rdflib_granule.cli import options
from rdflib_granule.cli.options import flag, number, repeated, valued
from rdflib_granule.cli.output import open_output
from rdflib_granule.cli.terminal import complain
from rdflib_granule.errors import InvalidArgument
from rdflib_granule.files.syntaxes import format_suffix

if TYPE_CHECKING:
    from rdflib_granule.drawing.picture import Picture


class Language(str, Enum):
    DOT = "dot"
    MERMAID = "mermaid"
    SVG = "svg"


_LANGUAGE_OF_SUFFIX = {
    "": Language.DOT,
    ".dot": Language.DOT,
    ".gv": Language.DOT,
    ".mermaid": Language.MERMAID,
    ".mmd": Language.MERMAID,
    ".svg": Language.SVG,
}


def draw(
    files: options.DataFiles,
    terms: Annotated[
        list[str] | None, repeated("--term", "IRI", "Draw around this; by default all.")
    ] = None,
    predicate: Annotated[
        str | None,
        valued("--predicate", "IRI", "What makes the hierarchy; by default rdfs:subClassOf."),
    ] = None,
    through: Annotated[
        list[str] | None,
        valued("--through", "IRI", "Also follow `some` restrictions on this property."),
    ] = None,
    up: Annotated[int | None, number("--up", 0, "Levels above; by default all.")] = None,
    down: Annotated[
        int | None, number("--down", 0, "Levels below; by default 1 under a --term.")
    ] = None,
    lgg: Annotated[
        bool, flag("--lgg", "Draw what the files, or resources, have in common.")
    ] = False,
    resources: Annotated[
        list[str] | None, repeated("--resource", "IRI", "With --lgg, compare these.")
    ] = None,
    depth: Annotated[
        int | None, number("--depth", 1, "Look this far ahead of them; by default 2.")
    ] = None,
    max_nodes: Annotated[int, number("--max-nodes", 1, "Refuse a larger drawing.")] = 200,
    entailment: options.Entailment = options.Regime.RDFS,
    _no_reflexive: options.IdleNoReflexive = False,
    format: Annotated[
        Language | None,
        typer.Option("--format", help="By default as the suffix of -o says, or else DOT."),
    ] = None,
    output: options.OutputFile = None,
    _contexts: options.Contexts = None,
    _catalog: options.Catalog = None,
) -> None:
    """Draw a hierarchy, with its disjointness and conflicts, or a generalization.

    Example: granule draw animals.ttl --term ex:Mammal -o mammals.svg
    """
    from rdflib import RDFS

    from rdflib_granule.cli.terms import TypedTerms
    from rdflib_granule.drawing import formats
    from rdflib_granule.drawing.hierarchies import hierarchy_picture

    format = format or _LANGUAGE_OF_SUFFIX.get(format_suffix(output) if output else "")
    if format is None:
        raise InvalidArgument(f"name {output} .dot, .mmd or .svg, or give --format")
    if format is Language.SVG:
        formats.find_graphviz()
    if lgg:
        options.refuse(
            "with --lgg", term=terms, predicate=predicate, through=through, up=up, down=down
        )
    else:
        options.refuse("without --lgg", resource=resources, depth=depth)
        if entailment is options.Regime.NONE:
            raise InvalidArgument("a hierarchy is drawn under rdfs, owl-rl or owl-el, not none")
    with open_output(output) as write:
        if lgg:
            picture = _generalization(files, resources, depth, entailment, max_nodes)
        else:
            graph = options.load_data(files, entailment)
            typed = TypedTerms(graph)
            picture = hierarchy_picture(
                graph,
                [typed.iri(each) for each in terms or ()],
                typed.iri(predicate) if predicate else RDFS.subClassOf,
                [typed.iri(each) for each in through or ()],
                up,
                1 if down is None and terms else down,
                max_nodes,
            )
        if not picture.boxes:
            complain("there is nothing to draw")
        writers = {
            Language.DOT: formats.as_dot,
            Language.MERMAID: formats.as_mermaid,
            Language.SVG: formats.as_svg,
        }
        write([writers[format](picture)])


def _generalization(
    files: list[Path],
    resources: list[str] | None,
    depth: int | None,
    entailment: options.Regime,
    max_nodes: int,
) -> "Picture":
    from rdflib_granule.cli.terms import resolved
    from rdflib_granule.drawing.generalizations import generalization_picture

    if len(resources or files) < 2:
        raise InvalidArgument("give two or more graphs, or two or more --resource")
    if not resources:
        options.refuse("without --resource", depth=depth)
    graphs = [options.load_data([file]) for file in files]
    result = granule.lgg(
        *graphs,
        entailment=entailment.value,
        resources=resolved(resources, graphs) if resources else None,
        **options.given(depth=depth),
    )
    if not result.minimal:
        complain("the result is right, but not proven minimal")
    return generalization_picture(result, result.root, result.stands_for, graphs, max_nodes)
