"""Experiments of one click, each with its question."""

from typing import Any, NamedTuple


class Question(NamedTuple):
    settings: dict[str, Any]
    #: What to watch for, and what to try next.
    guide: str
    view: str = "outline"


QUESTIONS = {
    "What does an echo look like?": Question(
        {"shape": "kite"},
        "A pulse hits the kite. See which receiver hears the echo first, and which lie in shadow.",
        "pulse",
    ),
    "One direction only: which side is lost?": Question(
        {"directions": 1},
        "One wave comes from the left. See where the band is wide; then ask where to measure next.",
    ),
    "No long waves: does it still work?": Question(
        {"shape": "kite", "method": "plain", "k_first": 4, "receivers": 64, "max_steps": 4},
        "The paper's plain method, begun at k = 4. Compare it with Lowest k 0.5.",
    ),
    "Metal or glass: can echoes tell?": Question(
        {"shape": "mixed", "assumed": "auto"},
        "The method is told neither how many bodies there are nor what they are made of.",
    ),
}
