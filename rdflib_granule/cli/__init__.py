"""The `granule` command.

Each subcommand is one function in `commands/`, listed in `app.py`. These modules import
rdflib and the store inside their functions, so that help and usage errors come at once.
"""

from rdflib_granule.cli.app import main

__all__ = ["main"]
