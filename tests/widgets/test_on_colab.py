import sys
from types import ModuleType


def test_on_colab_the_explorer_says_what_to_do_if_it_stands_still(explore, monkeypatch):
    assert explore().text("message") == ""
    monkeypatch.setitem(sys.modules, "google.colab", ModuleType("google.colab"))
    assert "se.plot(se.reconstruct(data))" in explore().text("message")
