"""What a test needs and a user's machine may lack. CI installs it all, so there nothing skips."""

import os
import shutil

import pytest


def lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def program(name):
    """Its path."""
    return shutil.which(name) or lacking(f"{name} is not on the PATH; .ci/run installs it")
