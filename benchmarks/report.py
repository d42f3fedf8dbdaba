"""Measurements as rows of a Markdown table."""

import os
import platform
import re
import textwrap
from collections.abc import Iterable
from pathlib import Path

import psutil

from benchmarks.harness import Measurement, Note

HEADER = "| Work | Granule | Peer | Ratio | Target | Result |\n" + "| --- " * 6 + "|"
RESULTS = {True: "met", False: "MISSED", None: ""}
_LIST_ITEM = {"width": 100, "subsequent_indent": "  ", "break_on_hyphens": False}


def hardware() -> str:
    memory = psutil.virtual_memory().total / 2**30
    return (
        f"{_processor()}, {os.cpu_count()} cores, {memory:.0f} GiB; "
        f"{platform.system()}, Python {platform.python_version()}"
    )


def show(findings: Iterable[Measurement | Note]) -> str:
    """Print a table, each row as soon as it is measured, and then the notes. Return that text."""
    table, notes = [], []
    try:
        for finding in findings:
            if isinstance(finding, Note):
                notes.append(textwrap.fill(f"- {finding.text}", **_LIST_ITEM))
            else:
                table.append(row(finding) if table else f"{HEADER}\n{row(finding)}")
                print(table[-1], flush=True)
    finally:
        if notes:
            notes[:0] = [""] if table else []
            print(*notes, sep="\n", flush=True)
    return "\n".join(table + notes)


def recorded(page: str, name: str, table: str) -> str:
    """The page, with `table` after the prose of the section whose heading ends in (`name`)."""
    section = re.search(rf"^## .*\(`{name}`\)\n(?:(?!## |\| ).*\n)*((?:(?!## ).*\n)*)", page, re.M)
    if section is None:
        raise LookupError(f"no heading ends in (`{name}`)")
    before, after = page[: section.start(1)], page[section.end() :]
    if hardware() not in page.partition("\n## ")[0]:
        table += f"\n\nMeasured on {hardware()}."
    return "\n\n".join(filter(None, (before.rstrip(), table, after.rstrip()))) + "\n"


def row(measurement: Measurement) -> str:
    unit, theirs, ratio = measurement.unit, measurement.theirs, measurement.ratio
    cells = (
        measurement.work,
        figure(measurement.ours, unit),
        "" if theirs is None else f"{measurement.peer}: {figure(theirs, unit)}",
        "" if ratio is None else _ratio(ratio),
        _target(measurement),
        RESULTS[measurement.met],
    )
    return f"| {' | '.join(cells)} |"


def _target(measurement: Measurement) -> str:
    target = measurement.target
    if target is None:
        return ""
    limit = _ratio(target.ceiling) if target.relative else figure(target.ceiling, measurement.unit)
    return f"≤ {limit}"


def _ratio(ratio: float) -> str:
    """Ours over theirs; a fraction shows at a glance how many times better."""
    return f"1/{_number(1 / ratio)}" if 0 < ratio < 1 else _number(ratio)


def figure(value: float, unit: str) -> str:
    if unit == "s":
        for smaller in ("ms", "µs", "ns"):
            if value < 1:
                value, unit = value * 1000, smaller
    return f"{_number(value)} {unit}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    for line in cpuinfo.read_text().splitlines() if cpuinfo.exists() else ():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
