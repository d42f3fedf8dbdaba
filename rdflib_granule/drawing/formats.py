"""A picture as DOT, Mermaid or SVG. No label can end its string, or be read as markup."""

from __future__ import annotations

import re
import shutil
import subprocess
from textwrap import wrap
from typing import Final

from rdflib_granule.drawing.picture import Box, Line, Picture
from rdflib_granule.errors import GranuleError, MissingExtra

_RED, _GRAY = "#c62828", "#607080"
_LINE_LENGTH: Final = 32
_MOST_LINES: Final = 8
# What XML cannot hold, or a terminal would obey.
_UNPRINTABLE: Final = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_DOT_ESCAPES: Final = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
_MERMAID_SYNTAX: Final = re.compile(r"[^\w ,]|_")

# The fill and the outline.
_COLOURS: Final = {
    Box.PLAIN: ("#f4f6f8", _GRAY),
    Box.CHOSEN: ("#cfe3ff", "#1a56b0"),
    Box.FAULTY: ("#ffd9d9", _RED),
    Box.UNKNOWN: ("#ffffff", _GRAY),
    Box.NOTE: ("#fff6d6", _RED),
    Box.GROUP: ("#ffffff", _RED),
}
_DOT_SHAPES: Final = {
    Box.UNKNOWN: ', style="rounded,filled,dashed"',
    Box.NOTE: ", shape=note, style=filled, fontsize=10",
    Box.GROUP: ", shape=ellipse, fontsize=10, height=0.25",
}
_DOT_LINES: Final = {
    Line.ARROW: "",
    Line.PART: "style=dashed, arrowhead=odiamond",
    Line.EQUIVALENT: "dir=both",
    Line.DISJOINT: f'color="{_RED}", style=dashed, dir=both, arrowhead=tee, arrowtail=tee',
    Line.CONFLICT: f'color="{_RED}", style=dotted, dir=none',
}
_MERMAID_LINES: Final = {
    Line.ARROW: "-->",
    Line.PART: "-.->",
    Line.EQUIVALENT: "<-->",
    Line.DISJOINT: "x-.-x",
    Line.CONFLICT: "-.-",
}


def as_dot(picture: Picture) -> str:
    ids = {key: f"n{number}" for number, key in enumerate(picture.boxes)}
    text = [
        "digraph granule {",
        f"  rankdir={'BT' if picture.upward else 'LR'}; nodesep=0.4;",
        '  node [shape=box, style="rounded,filled", fontname=Helvetica, fontsize=12];',
        f'  edge [color="{_GRAY}", fontname=Helvetica, fontsize=10];',
    ]
    for key, (label, box) in picture.boxes.items():
        fill, outline = _COLOURS[box]
        look = f'fillcolor="{fill}", color="{outline}"{_DOT_SHAPES.get(box, "")}'
        text.append(f"  {ids[key]} [label={_dot_string(label)}, {look}];")
    for start, end, line, label in picture.lines:
        parts = [f"label={_dot_string(label)}" if label else "", _DOT_LINES[line]]
        if line is Line.DISJOINT and picture.boxes[start][1] is not Box.GROUP:
            parts.append("constraint=false")
        look = ", ".join(filter(None, parts))
        text.append(f"  {ids[start]} -> {ids[end]}{f' [{look}]' if look else ''};")
        if line is Line.EQUIVALENT:
            text.append(f"  {{ rank=same; {ids[start]}; {ids[end]} }}")
    return "\n".join([*text, "}\n"])


def as_mermaid(picture: Picture) -> str:
    ids = {key: f"n{number}" for number, key in enumerate(picture.boxes)}
    text = [f"flowchart {'BT' if picture.upward else 'LR'}"]
    for key, (label, box) in picture.boxes.items():
        text.append(f"  {ids[key]}({_mermaid_string(label)}):::{box.name.lower()}")
    for start, end, line, label in picture.lines:
        words = f"|{_mermaid_string(label)}|" if label else ""
        text.append(f"  {ids[start]} {_MERMAID_LINES[line]}{words} {ids[end]}")
    used = {box for _, box in picture.boxes.values()}
    for box, (fill, outline) in _COLOURS.items():
        if box in used:
            text.append(f"  classDef {box.name.lower()} fill:{fill},stroke:{outline},color:#000")
    red = (Line.DISJOINT, Line.CONFLICT)
    if marked := [str(at) for at, (_, _, line, _) in enumerate(picture.lines) if line in red]:
        text.append(f"  linkStyle {','.join(marked)} stroke:{_RED},color:#000")
    return "\n".join([*text, ""])


def find_graphviz() -> str:
    program = shutil.which("dot")
    if program is None:
        raise MissingExtra("SVG needs Graphviz, but no `dot` is on the PATH; or use --format dot")
    return program


def as_svg(picture: Picture) -> str:
    try:
        run = subprocess.run(
            [find_graphviz(), "-Tsvg"], input=as_dot(picture).encode(), capture_output=True
        )
    except OSError as error:
        raise GranuleError(f"cannot run Graphviz: {error.strerror}") from error
    if run.returncode:
        raise GranuleError(f"Graphviz failed: {run.stderr.decode(errors='replace').strip()}")
    return run.stdout.decode()


def _lines(label: str) -> list[str]:
    parts = _UNPRINTABLE.sub(" ", label).split("\n")
    wrapped = (wrap(part, _LINE_LENGTH, max_lines=_MOST_LINES, placeholder="…") for part in parts)
    return [line for lines in wrapped for line in lines] or [" "]


def _dot_string(label: str) -> str:
    return '"' + "\\n".join(line.translate(_DOT_ESCAPES) for line in _lines(label)) + '"'


def _mermaid_string(label: str) -> str:
    escaped = (_MERMAID_SYNTAX.sub(lambda sign: f"#{ord(sign[0])};", s) for s in _lines(label))
    return '"' + "<br>".join(escaped) + '"'
