import os
import subprocess
import sys

import pytest
import servers

from scatter_explorer._support.compiled import compiled
from scatter_explorer.cli import main
from scatter_explorer.cli.console import progress


def redirected(tmp_path, monkeypatch, encoding, *arguments):
    """What the command writes to a file of this encoding, and its exit status."""
    with (tmp_path / "output").open("w", encoding=encoding) as output, monkeypatch.context() as on:
        on.setattr(sys, "stdout", output)
        on.setattr(sys, "stderr", output)
        try:
            status = main(arguments)
        except SystemExit as ended:
            status = ended.code
    return (tmp_path / "output").read_text(encoding), status


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437", "shift_jis", "utf-16"])
@pytest.mark.parametrize("command", ["reconstruct", "simulate", "study", "lab"])
def test_help_is_legible_in_any_encoding(tmp_path, monkeypatch, encoding, command):
    text, status = redirected(tmp_path, monkeypatch, encoding, command, "--help")
    assert status == 0 and "usage:" in text and "\\u" not in text and "\\x" not in text


@pytest.mark.parametrize(("name", "spelt"), [("é²σ≤.csv", "e2sigma<=.csv"), ("波.csv", r"\u6ce2")])
def test_a_refusal_is_spelt_out(tmp_path, monkeypatch, name, spelt):
    text, status = redirected(tmp_path, monkeypatch, "ascii", "reconstruct", name, "-o", "o.csv")
    assert status == 2 and spelt in text


def test_help_under_redirection_on_windows():
    environment = {**os.environ, "PYTHONIOENCODING": "cp1252"}
    text = subprocess.check_output([*servers.COMMAND, "reconstruct", "--help"], env=environment)
    assert b"lambda" in text


@pytest.mark.parametrize("terminal", [False, True])
@pytest.mark.parametrize("hidden", [False, True])
def test_a_compilation_is_shown(capsys, monkeypatch, tmp_path, terminal, hidden):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    function = compiled(lambda: 1)
    for compiles in (True, False):
        with progress("Fitting", 1, hidden=hidden):
            function()
        assert ("happens once: part 1, 0 s" in capsys.readouterr().err) == (compiles and not hidden)
