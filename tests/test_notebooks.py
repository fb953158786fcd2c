"""What nbval's own run of the notebooks leaves out."""

import re
import shutil
import subprocess
import sys

import nbformat
import pytest

from scatter_explorer.serving.notebooks import copy_notebooks, originals

NOTEBOOKS = sorted(originals().glob("*.ipynb"))


def validate(notebook):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "--nbval-lax",
        "--nbval-current-env",
        "-q",
        notebook.name,
    ]
    return subprocess.run(command, cwd=notebook.parent, capture_output=True, text=True)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_links_lead_to_files_that_the_user_has(path):
    cells = nbformat.read(path, as_version=4).cells
    text = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    for target in re.findall(r"\]\((?!https:)([^)#]+)", text):
        assert (path.parent / target).parent == path.parent
        assert (path.parent / target).exists()


def test_the_laboratory_lesson_holds_for_the_real_measurements(fresnel, tmp_path):
    copy_notebooks(originals(), tmp_path)
    shutil.copy(fresnel / "twodielTM_8f.txt", tmp_path / "twodielTM_8f.exp")
    path = tmp_path / "lesson-6-laboratory-data.ipynb"
    lesson = nbformat.read(path, as_version=4)
    lesson.cells.append(nbformat.v4.new_code_cell('assert SOURCE.startswith("Measured")'))
    nbformat.write(lesson, path)
    finished = validate(path)
    assert finished.returncode == 0, finished.stdout
