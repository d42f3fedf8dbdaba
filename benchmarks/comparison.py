"""Our outcomes on a list of queries beside a peer's: as rows of the report, or query by query."""

import argparse
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks import report
from benchmarks.engines import Engine
from benchmarks.harness import AnswersDiffer, Measurement, Note, Target
from benchmarks.trials import Limits, Outcome, Query, trial

Outcomes = dict[str, Outcome]


class Mix(NamedTuple):
    """Queries, the file that they ask, and the engines that answer them, ours first."""

    path: Path
    queries: Sequence[Query]
    engines: Sequence[type[Engine]]
    limits: Limits = Limits()

    def outcomes(self, engine: type[Engine]) -> Outcomes:
        found = trial(engine, self.path, self.queries, self.limits)
        return dict(zip((query.name for query in self.queries), found, strict=True))

    def comparisons(self) -> list["Comparison"]:
        """Run one engine after another, and give a comparison for each peer."""
        ours, *peers = self.engines
        outcomes = self.outcomes(ours)
        for name, outcome in outcomes.items():
            if not outcome.answers:
                raise AnswersDiffer(f"{name}: granule {remark(outcome, outcome)}")
        return [Comparison(outcomes, peer.name, self.outcomes(peer)) for peer in peers]


class Comparison(NamedTuple):
    """`run` is "first" or "later", as in `Outcome`."""

    ours: Outcomes
    peer: str
    theirs: Outcomes

    def comparable(self, names: Iterable[str] | None = None) -> list[str]:
        """The queries on which the peer gave our answer, or was stopped."""
        return [
            name
            for name in (self.ours if names is None else names)
            if self.theirs[name].stopped or self.theirs[name].answers == self.ours[name].answers
        ]

    def mean(
        self, work: str, run: str, target: Target | None = None, names: Iterable[str] | None = None
    ) -> Measurement:
        """The geometric mean over the comparable queries, or ours alone if there are none."""
        names = list(self.ours if names is None else names)
        shared = self.comparable(names)

        def mean_of(outcomes: Outcomes) -> float:
            return geometric_mean(getattr(outcomes[name], run) for name in shared or names)

        theirs = mean_of(self.theirs) if shared else None
        return Measurement(work, mean_of(self.ours), "s", self.peer, theirs, target)

    def each(self, work: str, run: str, target: Target | None = None) -> Iterator[Measurement]:
        """A row for each query, whose name fills the braces in `work`."""
        for name in self.ours:
            yield self.mean(work.format(name), run, target, [name])

    def worst(self, work: str, run: str, target: Target | None = None) -> Measurement:
        """The query with the highest ratio of our time to the peer's."""
        return max(self.each(work + " ({})", run, target), key=lambda row: row.ratio or 0)

    def notes(self, context: str) -> Iterator[Note]:
        """Name each query that the peer did not answer as we did."""
        names = defaultdict(list)
        for name, outcome in self.theirs.items():
            if said := remark(self.ours[name], outcome).partition(":")[0]:
                names[said].append(f"`{name}`")
        for said, listed in names.items():
            yield Note(f"{context}, {self.peer} {said}: {', '.join(listed)}.")

    def check(self) -> None:
        """Raise if the peer gave an answer that is not ours."""
        for name, outcome in self.theirs.items():
            if outcome.answers and (said := remark(self.ours[name], outcome)):
                raise AnswersDiffer(f"{name}: {self.peer} {said}")


def remark(ours: Outcome, theirs: Outcome) -> str:
    """What is amiss with `theirs`, with any details after a colon."""
    if theirs.stopped:
        return f"was stopped, and counts as {report.figure(theirs.first, 's')}"
    if theirs.refusal:
        return f"refused: {theirs.refusal}"
    for our, their in zip(ours.answers, theirs.answers, strict=False):
        if our != their:
            return (
                f"answered differently: {their.rows} rows from {their.least}, "
                f"not {our.rows} from {our.least}"
            )
    return ""


def tune(mix_of: Callable[[int], Mix], description: str | None) -> None:
    """A command that prints the times of single queries."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("patterns", nargs="*", metavar="REGEX", help="of the queries' names")
    parser.add_argument("--size", type=int, default=200_000, help="in triples")
    parser.add_argument("--peers", nargs="*", metavar="NAME", help="all, if no name follows")
    parser.add_argument("--bound", type=float, default=Limits().bound, help="seconds for a query")
    parser.add_argument("--warm", action="store_true", help="load the data only once")
    arguments = parser.parse_args()
    mix, pattern = mix_of(arguments.size), "|".join(arguments.patterns)
    queries = [query for query in mix.queries if re.search(pattern, query.name)]
    if not queries:
        parser.error(f"the queries are: {', '.join(query.name for query in mix.queries)}")
    limits = mix.limits._replace(bound=arguments.bound, cold=mix.limits.cold and not arguments.warm)
    mix = mix._replace(queries=queries, limits=limits)
    ours, *peers = mix.engines
    theirs = {
        peer.name: mix.outcomes(peer)
        for peer in peers
        if arguments.peers is not None and peer.name in (arguments.peers or [peer.name])
    }
    width = max(len(query.name) for query in queries)
    print(f"{'first, later':{width}}", *(f"{name:>19}{'':8}" for name in (ours.name, *theirs)))
    outcomes = {}
    for query, outcome in zip(queries, trial(ours, mix.path, queries, mix.limits), strict=True):
        outcomes[query.name] = outcome
        row = {ours.name: outcome} | {peer: each[query.name] for peer, each in theirs.items()}
        cells = (_times(outcome, each) for each in row.values())
        remarks = (f"{who} {said}" for who, each in row.items() if (said := remark(outcome, each)))
        print(f"{query.name:{width}}", *cells, *remarks, flush=True)
    timed = {name: outcome for name, outcome in outcomes.items() if outcome.seconds}
    for peer, each in theirs.items():
        for run in ("first", "later") if timed else ():
            print(report.row(Comparison(timed, peer, each).mean(f"geometric mean, {run}", run)))


def _times(ours: Outcome, theirs: Outcome) -> str:
    if not theirs.seconds:
        return " " * 27
    ratio = f"x{ours.later / theirs.later:.2f}" if ours.seconds and ours is not theirs else ""
    return f"{report.figure(theirs.first, 's'):>9} {report.figure(theirs.later, 's'):>9} {ratio:7}"
