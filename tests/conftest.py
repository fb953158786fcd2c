from pathlib import Path

import pytest

TESTS = Path(__file__).parent


@pytest.fixture(scope="session")
def samples():
    """The folder of sample files that ship with the tests."""
    return TESTS / "samples"


@pytest.fixture(scope="session")
def fresnel():
    """Institut Fresnel's files, which are not ours to ship."""
    folder = TESTS.parents[1] / "shared" / "fresnel"
    if not folder.is_dir():
        pytest.skip("the Fresnel files are not in ../shared/fresnel")
    return folder
