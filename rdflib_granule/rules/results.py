"""The results of `analyse`, `rewrite` and `ask`, and their forms as text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from rdflib.term import Identifier, Variable

from rdflib_granule.errors import NotRewritable
from rdflib_granule.logic.atoms import ConjunctiveQuery
from rdflib_granule.logic.verdict import Verdict
from rdflib_granule.rules.dlgp_writer import DlgpWriter, write_dlgp
from rdflib_granule.rules.model import Program, triple_of
from rdflib_granule.rules.termination import Termination
from rdflib_granule.sparql import algebra as a
from rdflib_granule.sparql.writer import write_query


class Component(NamedTuple):
    #: Positions in the program's rules.
    rules: tuple[int, ...]
    termination: Termination


@dataclass(frozen=True)
class Analysis:
    program: Program
    #: For each rule that matters to the facts and the query, the rules that it may trigger.
    successors: Mapping[int, frozenset[int]]
    #: Each comes before those that depend on it.
    components: tuple[Component, ...]

    @property
    def terminates(self) -> Verdict:
        """Whether the chase is sure to end. The tests are only sufficient, so it is never NO."""
        is_open = any(each.termination is Termination.UNKNOWN for each in self.components)
        return Verdict.UNKNOWN if is_open else Verdict.YES

    @property
    def text(self) -> str:
        lines = []
        for rules, termination in self.components:
            lines.append(f"{termination.value}:")
            for at in rules:
                triggered = ", ".join(str(other + 1) for other in sorted(self.successors[at]))
                arrow = f"  -> {triggered}" if triggered else ""
                lines.append(f"  {at + 1}. {self._spelled(at)}{arrow}")
        lines += (f"left out: {axiom}" for axiom in self.program.left_out)
        if idle := len(self.program.rules) - len(self.successors):
            lines.append(f"Rules that play no part here: {idle:,}.")
        is_sure = self.terminates is Verdict.YES
        lines.append("The chase terminates." if is_sure else "The chase may not terminate.")
        return "\n".join(lines) + "\n"

    @property
    def dot(self) -> str:
        """The graph, for Graphviz. Each cyclic component is a box."""
        return "\n".join(["digraph rules {", "  node [shape=box];", *self._dot_lines(), "}\n"])

    def _dot_lines(self) -> Iterator[str]:
        for rules, termination in self.components:
            nodes = [f"r{at + 1} [label={_quoted(self._spelled(at))}];" for at in rules]
            if termination is Termination.ACYCLIC:
                yield f"  {nodes[0]}"
                continue
            colour = "red" if termination is Termination.UNKNOWN else "gray"
            yield f"  subgraph cluster_{rules[0] + 1} {{"
            yield f"    label={_quoted(termination.value)}; color={colour};"
            yield from (f"    {node}" for node in nodes)
            yield "  }"
        for at, successors in self.successors.items():
            yield from (f"  r{at + 1} -> r{other + 1};" for other in sorted(successors))

    def _spelled(self, at: int) -> str:
        writer = DlgpWriter(self.program.prefixes, self.program.base, is_strict=False)
        return writer.rule(self.program.rules[at])


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


@dataclass(frozen=True)
class Rewriting:
    """A union of conjunctive queries, none of which can be left out."""

    original: ConjunctiveQuery
    queries: tuple[ConjunctiveQuery, ...]
    prefixes: Mapping[str, str] = field(default_factory=dict, compare=False, repr=False)
    base: str | None = field(default=None, compare=False, repr=False)

    @property
    def dlgp(self) -> str:
        return write_dlgp(Program(queries=self.queries, prefixes=self.prefixes, base=self.base))

    @property
    def sparql(self) -> str:
        """Raises `NotRewritable` if an atom is neither unary nor binary."""
        columns = answer_variables(self.original)
        branches = tuple(_branch(query, columns) for query in self.queries)
        pattern = branches[0] if len(branches) == 1 else a.Union(branches)
        body = a.select(pattern, columns, distinct=bool(columns))
        return write_query(a.Query("SELECT" if columns else "ASK", body), self.prefixes)


def answer_variables(query: ConjunctiveQuery) -> tuple[Variable, ...]:
    """Name each position of the answer: by its variable, unless it repeats one or has none."""
    columns: list[Variable] = []
    for at, term in enumerate(query.answer):
        name = term if isinstance(term, Variable) and term not in columns else None
        while name is None or (name is not term and name in query.answer):
            name = Variable(f"{name}_" if name else f"column{at + 1}")
        columns.append(name)
    return tuple(columns)


def _branch(query: ConjunctiveQuery, columns: tuple[Variable, ...]) -> a.Pattern:
    triples = []
    for atom in query.atoms:
        if (triple := triple_of(atom)) is None:
            raise NotRewritable(
                f"SPARQL has no pattern for <{atom.predicate}> with {len(atom.terms)} terms; "
                "write the rewriting as DLGP"
            )
        triples.append(a.Triple(*triple))
    pattern: a.Pattern = a.Bgp(tuple(triples))
    for column, term in zip(columns, query.answer, strict=True):
        if term != column:
            pattern = a.Extend(pattern, column, term)
    return pattern


@dataclass(frozen=True)
class Answer:
    #: YES if there is a row, NO if there is surely none, and else UNKNOWN.
    verdict: Verdict
    variables: tuple[Variable, ...]
    #: Certain answers, so none has an individual that a rule invented.
    rows: frozenset[tuple[Identifier, ...]]
    #: "chase" or "rewriting".
    method: str
    #: Why rows may be missing, or None if they are all there.
    exceeded: str | None = None

    def __bool__(self) -> bool:
        return bool(self.verdict)
