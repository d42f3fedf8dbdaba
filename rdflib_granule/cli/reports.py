"""The two forms of a report: text for people, and JSON for machines."""

import json
from enum import Enum
from pathlib import Path
from typing import Annotated

import typer

from rdflib_granule.cli.output import chosen_syntax


class Form(str, Enum):
    TEXT = "text"
    JSON = "json"


ReportFormat = Annotated[
    Form | None,
    typer.Option("--format", help="By default JSON if -o ends in .json, or else text."),
]


def wants_json(format: Form | None, output: Path | None) -> bool:
    return chosen_syntax(format, output, {".json": Form.JSON, ".txt": Form.TEXT}) is Form.JSON


def json_text(report: object) -> list[str]:
    return [json.dumps(report, indent=2), "\n"]
