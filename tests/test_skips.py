"""`--fail-on-skip`, by which CI knows that it lacks no optional program."""

import subprocess
import sys

import pytest

SKIPS = {
    "in a test": "def test_it(): program('no-such-program')",
    "in a fixture": (
        "@pytest.fixture\ndef tool(): return program('no-such-program')\ndef test_it(tool): ..."
    ),
    "of a module": "pytest.importorskip('no_such_module')",
}


@pytest.fixture
def run(tmp_path, pytestconfig):
    def run(source, *options):
        path = tmp_path / "test_sample.py"
        path.write_text(f"import pytest\nfrom tests.programs import program\n{source}\n")
        plugins = ["--disable-plugin-autoload", "-p", "tests.skips"]
        command = [sys.executable, "-m", "pytest", *plugins, *options, path]
        return subprocess.run(command, cwd=pytestconfig.rootpath, capture_output=True, text=True)

    return run


@pytest.mark.parametrize("where", SKIPS)
def test_a_skip_fails_with_its_reason(run, where):
    outcome = run(SKIPS[where], "--fail-on-skip")
    assert outcome.returncode in (pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.INTERRUPTED)
    assert "such" in outcome.stdout.partition("Nothing may be skipped")[2].splitlines()[0]


def test_a_skip_passes_without_the_option(run):
    assert run(SKIPS["in a test"]).returncode == pytest.ExitCode.OK


def test_an_expected_failure_is_no_skip(run):
    outcome = run("@pytest.mark.xfail\ndef test_it(): assert False", "--fail-on-skip")
    assert outcome.returncode == pytest.ExitCode.OK
