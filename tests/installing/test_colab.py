"""Colab's packages, with the command that the manual gives. Colab itself cannot be tested here.

CI runs the computation, the figure and the explorer on its Jupyter and Numba: .ci/lowest.txt.
"""

import re
import shlex

from environments import ROOT, existing, git_url, install_beside


def test_installing_replaces_none_of_colabs_packages(tmp_path):
    manual = (ROOT / "docs/installing.md").read_text(encoding="utf-8")
    further = shlex.split(re.search(r"%pip install git\+URL(.*)", manual)[1])
    python = existing("colab.txt", tmp_path / "colab")
    install_beside(python, git_url(tmp_path / "source"), *further)
