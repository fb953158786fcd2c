import pytest

from scatter_explorer import InputError
from scatter_explorer.serving.notebooks import copy_notebooks, originals


@pytest.fixture
def source(tmp_path):
    folder = tmp_path / "source"
    for name in ("first.ipynb", "lessons/second.ipynb", ".ipynb_checkpoints/first.ipynb"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text("old")
    return folder


def test_the_notebooks_are_copied(tmp_path):
    copy_notebooks(originals(), tmp_path / "new" / "mine")
    copy = tmp_path / "new/mine/explorer.ipynb"
    assert copy.read_bytes() == (originals() / "explorer.ipynb").read_bytes()


def test_an_update_renews_only_what_was_not_edited(source, tmp_path):
    mine = tmp_path / "mine"
    copy_notebooks(source, mine)
    (mine / "first.ipynb").write_text("edited")
    for name in ("first.ipynb", "lessons/second.ipynb"):
        (source / name).write_text("new")
    copy_notebooks(source, mine)
    assert (mine / "first.ipynb").read_text() == "edited"
    assert (mine / "lessons/second.ipynb").read_text() == "new"
    assert not (mine / ".ipynb_checkpoints").exists()


def test_a_file_that_was_there_before_is_kept_and_a_deleted_one_returns(source, tmp_path):
    mine = tmp_path / "mine"
    mine.mkdir()
    (mine / "first.ipynb").write_text("my own")
    copy_notebooks(source, mine)
    assert (mine / "first.ipynb").read_text() == "my own"
    (mine / "first.ipynb").unlink()
    copy_notebooks(source, mine)
    assert (mine / "first.ipynb").read_text() == "old"


def test_a_folder_that_cannot_be_made_is_named(source):
    with pytest.raises(InputError, match=r"first\.ipynb.*name another folder"):
        copy_notebooks(source, source / "first.ipynb")
