"""Run benchmarks and print their measurements as Markdown.

The run fails if contenders give different answers. A missed target is only marked, since
timings depend on the machine.
"""

import argparse
import importlib
import sys
from pathlib import Path

from benchmarks import report
from benchmarks.harness import AnswersDiffer

PAGE = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"


def available() -> list[str]:
    """The modules that define `measure`, found without importing them or their peers."""
    modules = sorted(Path(__file__).parent.glob("*.py"))
    return [path.stem for path in modules if "\ndef measure(" in path.read_text(encoding="utf-8")]


def main() -> None:
    known = available()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of: {', '.join(known)}")
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--quick", action="store_true", help="use small inputs")
    mode.add_argument("--record", action="store_true", help=f"put the tables in docs/{PAGE.name}")
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in known:
            parser.error(f"no benchmark is named {name!r}; there are: {', '.join(known)}")

    print(report.hardware())
    if arguments.quick:
        print("\nA quick run: the targets are set for the full sizes.")
    for name in arguments.names or known:
        print(f"\n### {name}\n", flush=True)
        module = importlib.import_module(f"benchmarks.{name}")
        try:
            table = report.show(module.measure(arguments.quick))
        except AnswersDiffer as error:
            sys.exit(f"Answers differ. {error}")
        if arguments.record:
            page = report.recorded(PAGE.read_text(encoding="utf-8"), name, table)
            PAGE.write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
