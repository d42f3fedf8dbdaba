"""Programs that some tests need, and that a machine may lack."""

import shutil

import pytest


def program(*names):
    """The path of the first of these that is installed. If none is, the test is skipped."""
    path = next(filter(None, map(shutil.which, names)), None)
    return path or pytest.skip(f"{names[0]} is not installed")
