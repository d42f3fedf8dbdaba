import os
import time
from itertools import count

import pytest

from benchmarks import __main__ as command
from benchmarks import report
from benchmarks.comparison import Comparison
from benchmarks.harness import AnswersDiffer
from benchmarks.trials import Limits, Outcome, Query, summary, trial


class Scripted:
    """Does as the text says, or answers with the number of queries that its process has had."""

    def __init__(self, path):
        self.asked = count()

    def answer(self, text):
        actions = {
            "hang": lambda: time.sleep(600),
            "die": lambda: os._exit(1),
            "refuse": lambda: 1 / 0,
        }
        return actions.get(text, self.asked.__next__)()

    @staticmethod
    def table(result):
        return ["n"], [[result]]


def outcomes(texts, **limits):
    queries = [Query(text, [text]) for text in texts]
    return list(trial(Scripted, None, queries, Limits(repeats=0, **limits)))


def answering(seconds, *cells):
    return Outcome([seconds], [summary((["x"], [[cell] for cell in cells]))])


def test_a_trial_goes_on_after_a_failure():
    refused, died, stopped, last = outcomes(["refuse", "die", "hang", "count"], bound=1.5)
    assert refused.refusal.startswith("ZeroDivisionError")
    assert died.refusal == "its process died"
    assert (stopped.stopped, stopped.first) == (True, 1.5)
    assert last.answers[0].least == ("1",)


@pytest.mark.parametrize(("cold", "counts"), [(False, ["1", "2"]), (True, ["1", "1"])])
def test_a_cold_query_has_a_process_of_its_own(cold, counts):
    assert [each.answers[0].least[0] for each in outcomes(["a", "b"], cold=cold)] == counts


def test_only_order_and_the_spelling_of_numbers_are_ignored():
    answer = summary((["a", "b"], [["x", 1], ["y", None]]))
    assert answer == summary((["b", "a"], [[None, "y"], ["1.0", "x"]]))
    assert answer != summary((["a", "b"], [["y", 1], ["x", None]]))
    assert answer != summary((["a", "b"], [["x", 1.0001], ["y", None]]))


def test_a_mean_leaves_out_a_different_answer_and_names_it():
    ours = {"a": answering(1, "x"), "b": answering(4, "x"), "c": answering(99, "x")}
    theirs = {"a": answering(2, "x"), "b": answering(32, "x"), "c": answering(1, "y")}
    comparison = Comparison(ours, "peer", theirs)
    assert comparison.mean("all", "first").ratio == pytest.approx(1 / 4)
    assert comparison.worst("worst", "first").work == "worst (a)"
    assert [note.text for note in comparison.notes("So")] == ["So, peer answered differently: `c`."]
    with pytest.raises(AnswersDiffer, match="c: peer answered differently"):
        comparison.check()


@pytest.mark.parametrize("old", ["", "| old |\n\n- A note.\n\n"])
def test_recording_replaces_one_table(old):
    page = f"{report.hardware()}\n\n## A (`a`)\n\nProse.\n\n%s## B (`b`)\n\n| kept |\n"
    assert report.recorded(page % old, "a", "| new |") == page % "| new |\n\n"
    assert report.recorded(page % old, "b", "| new |") == (page % old).replace("kept", "new")


def test_recording_names_other_hardware():
    page = report.recorded("An abacus\n\n## A (`a`)\n\n| old |\n", "a", "| new |")
    assert page.endswith(f"| new |\n\nMeasured on {report.hardware()}.\n")


def test_each_benchmark_has_a_section_to_record_in():
    page = command.PAGE.read_text(encoding="utf-8")
    for name in command.available():
        assert "| new |" in report.recorded(page, name, "| new |")
