"""The list of subcommands, and how their failures become messages and exit codes."""

import logging
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from typing import Annotated, cast

import typer

from rdflib_granule.cli.commands.check import check
from rdflib_granule.cli.commands.classify import classify
from rdflib_granule.cli.commands.contained import contained
from rdflib_granule.cli.commands.draw import draw
from rdflib_granule.cli.commands.explain import explain
from rdflib_granule.cli.commands.hoot import hoot
from rdflib_granule.cli.commands.infer import infer
from rdflib_granule.cli.commands.lgg import lgg
from rdflib_granule.cli.commands.load import load
from rdflib_granule.cli.commands.minimize import minimize
from rdflib_granule.cli.commands.query import query
from rdflib_granule.cli.commands.rewrite import rewrite
from rdflib_granule.cli.commands.rules import rules
from rdflib_granule.cli.commands.serve import serve
from rdflib_granule.cli.terminal import ExitCode, complain, escape_controls
from rdflib_granule.cli.typer_classes import Command, Group
from rdflib_granule.errors import GranuleError

# Not every version of typer exports the base of its usage errors.
_UsageError = cast("type[typer.BadParameter]", typer.BadParameter.__base__)

app = typer.Typer(
    cls=Group, add_completion=False, context_settings={"help_option_names": ["-h", "--help"]}
)
for _each in (
    query,
    load,
    rewrite,
    infer,
    classify,
    check,
    explain,
    minimize,
    draw,
    lgg,
    contained,
    hoot,
    serve,
):
    app.command(cls=Command)(_each)
app.add_typer(rules, name="rules")


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"granule {version('rdflib-granule')}")
        raise typer.Exit


@app.callback()
def _granule(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Answer questions about RDF data, with what follows from its ontology.

    Example: granule query animals.ttl -q 'SELECT ?x { ?x a ex:Animal }'
    """


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, by default the process's own.

    Returns the exit code, an `ExitCode`. A failure is printed on standard error, and not raised.
    """
    if arguments is None and len(sys.argv) == 1:
        arguments = ["--help"]
    # rdflib logs a traceback for each ill-typed literal, though such literals are valid RDF.
    logging.getLogger("rdflib").setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: complain(f"warning: {message}")
            command = typer.main.get_command(app)
            code = command.main(arguments, "granule", standalone_mode=False)
    except _UsageError as error:
        complain(error.format_message())
        return ExitCode.BAD_INPUT
    except GranuleError as error:
        complain(str(error))
        return ExitCode.BAD_INPUT
    except Exception:  # noqa: BLE001 (Python would exit with 1, which scripts read as "no")
        print(escape_controls(traceback.format_exc()), end="", file=sys.stderr)
        return ExitCode.BUG
    if code == ExitCode.BROKEN_PIPE:
        # Python flushes standard output as it exits, and would report the closed pipe then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return int(code or ExitCode.SUCCESS)
