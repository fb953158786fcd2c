import queue
import random
from types import SimpleNamespace

import servers

from scatter_explorer.widgets.toolkit.download import Download


def answers(make, failures):
    """The messages that a click on the button sends to the browser."""

    def guarded(callback):
        def call(*arguments):
            try:
                callback(*arguments)
            except ValueError as error:
                failures.append(str(error))

        return call

    button, sent = Download(SimpleNamespace(guarded=guarded), "Save", "Saves.", make), queue.Queue()
    button.send = lambda message, buffers=(): sent.put((message, buffers))
    button._handle_custom_msg({"ticket": "mine"}, [])
    messages = [sent.get(timeout=servers.PATIENCE)]
    while "done" not in messages[-1][0]:
        messages.append(sent.get(timeout=servers.PATIENCE))
    button.close()
    return messages


def test_a_large_file_goes_in_pieces_to_the_tab_that_asked():
    content = random.Random(0).randbytes(2_500_000)
    messages = answers(lambda: ("large.bin", content), [])
    pieces = [piece for _, buffers in messages for piece in buffers]
    assert len(pieces) > 1 and b"".join(pieces) == content
    assert messages[-2][0]["name"] == "large.bin"
    assert {message["ticket"] for message, _ in messages} == {"mine"}


def test_a_failure_is_reported_saves_nothing_and_frees_the_button():
    def make():
        raise ValueError("no room")

    failures = []
    assert answers(make, failures) == [({"ticket": "mine", "done": True}, ())]
    assert failures == ["no room"]
