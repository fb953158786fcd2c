"""The lines that tell a frame in words."""

import re

from ...visuals import narration
from ..state.frames import Frame
from ..toolkit.style import as_text

#: A shape error that the eye sees.
_ROUGH = 0.03
#: A sentence of advice for the command line. Here a button stands for it.
_WITH_A_FLAG = re.compile(r"(?<=\.) [A-Z][a-z ]* --.*?\.(?= |$)")


def status(frame: Frame) -> str:
    """HTML that says what just happened."""
    step, problem = frame.step, frame.problem
    if frame.state == "failed":
        return as_text("The run has stopped. Change a setting, or press Reset.")
    if frame.activity or step is None or problem.data is None:
        preparing = "Simulating the data…" if problem.simulated else "Looking at the data…"
        return '<i class="se-spinner"></i>' + as_text(frame.activity or preparing)
    if frame.state == "following":
        return as_text("Following: this is a quick draft. The whole run comes when you let go.")
    text = narration.sentence(step, problem.data, mystery=problem.hidden)
    if step.verdict is None:
        remark = narration.attempt(frame.steps, frame.cursor) if frame.cursor else ""
        return f"<b>{as_text(remark)}</b> " * bool(remark) + as_text(text.removeprefix(remark))
    text = _WITH_A_FLAG.sub("", text)
    if step.verdict.fits and frame.errors and frame.errors[frame.cursor] > _ROUGH:
        text += " For more detail, add directions or raise Highest k under Measurements."
    word, colour = narration.badge(step.verdict)
    return f'<b class="se-verdict" style="background:var(--se-{colour})">{word}</b> {as_text(text)}'


def readings(frame: Frame) -> str:
    """HTML with the numbers above the stage."""
    if frame.step is None:
        return ""
    values = narration.readings(frame.step, frame.errors[frame.cursor] if frame.errors else None)
    return "".join(f"<span>{name} <b>{value}</b></span>" for name, value in values.items())


def hint(frame: Frame) -> str:
    problem = frame.problem
    if problem.simulated or problem.data is None:
        return narration.INTRODUCTION
    return narration.summary(problem.data, problem.name)
