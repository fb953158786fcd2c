"""Output is whole or absent, and never replaces an input."""

import os
import threading

import pytest

from scatter_explorer import InputError
from scatter_explorer._support.output import check_destination, spreadsheet_text, write_atomically


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "a.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match=r"Cannot write .*a\.csv: no space left"):
        write_atomically(path, "new")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_link_and_the_permissions_survive(tmp_path):
    (real := tmp_path / "real").write_text("old")
    real.chmod(0o640)
    (link := tmp_path / "link").symlink_to(real)
    write_atomically(link, "né")
    assert (link.is_symlink(), real.read_bytes()) == (True, "né".encode())
    assert real.stat().st_mode & 0o777 == 0o640


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=write_atomically, args=(pipe, b"x"), daemon=True).start()
    assert pipe.read_bytes() == b"x"
    assert pipe.is_fifo()


def test_an_input_is_known_under_any_name(tmp_path):
    (data := tmp_path / "data.csv").write_text("precious")
    (tmp_path / "soft").symlink_to(data)
    (tmp_path / "hard").hardlink_to(data)
    for name in ("data.csv", "soft", "hard", f"../{tmp_path.name}/data.csv"):
        with pytest.raises(InputError, match="it is an input"):
            check_destination(tmp_path / name, inputs=[tmp_path / "absent", data])


def test_unwritable_destinations(tmp_path):
    causes = {"": "names a folder", "new/": "names a folder", "no/a.csv": "folder does not exist"}
    for name, cause in {**causes, "a" * 300: "too long", "a\0": "must be a file's name"}.items():
        with pytest.raises(InputError, match=cause):
            check_destination(f"{tmp_path}/{name}")
    check_destination(tmp_path / "fine.csv")
    assert not list(tmp_path.iterdir())


def test_text_does_not_become_a_formula():
    texts = ["=1+1", " @SUM(A1)", "-2+3", "kite"]
    assert list(map(spreadsheet_text, texts)) == ["'=1+1", "' @SUM(A1)", "'-2+3", "kite"]
