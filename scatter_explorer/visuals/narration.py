"""A run in plain words. All of it is text, not markup."""

from collections.abc import Sequence

from .._support.words import counted
from ..data.measurements import Measurements
from ..inverse.records import Step, Stop, Verdict
from ..scene.impedance import Impedance

#: What the stage shows, for a visitor who has read nothing.
INTRODUCTION = (
    "Waves (arrows) bounce off an obstacle to receivers (dots). "
    "Long waves find its rough shape; short ones add the detail."
)
_BADGES = {
    "fits": ("✓ Fits", "good"),
    "approximate": ("≈ Nearly fits", "muted"),
    "failed": ("✗ Does not fit", "bad"),
}


def percent(fraction: float) -> str:
    if fraction < 1e-4:
        return f"{fraction:.0e}".replace("e-0", "e-") if fraction > 1e-14 else "0%"
    return f"{fraction:.0%}" if fraction >= 0.0995 else f"{100 * fraction:#.2g}%"


def badge(verdict: Verdict) -> tuple[str, str]:
    """The verdict in a word or two, and the name of its colour."""
    return _BADGES[verdict.outcome]


def sentence(step: Step, data: Measurements, *, mystery: bool = False) -> str:
    """What happened at this step."""
    if step.verdict is not None:
        return str(step.verdict)
    if step.index > 0:
        return f"{step.remark} {_account(step)}".lstrip()
    sought = "the mystery obstacle" if mystery else "the obstacle"
    text = f"The blue outline is a first guess. Press Play to find {sought} from its echoes."
    if not data.fixes_position:
        text += " Without their phase, the echoes can tell its shape but not where it is."
    return text


def attempt(steps: Sequence[Step], place: int) -> str:
    """The remark with which the attempt under way began, so that there is time to read it."""
    for step in steps[place::-1]:
        if step.remark or step.stage != steps[place].stage:
            return step.remark if step.stage == steps[place].stage else ""
    return ""


def _account(step: Step) -> str:
    low, high = step.wavenumbers[0], step.wavenumber
    where = f"k = {high:.4g}" if low == high else f"k = {low:.4g} to {high:.4g}"
    stage = step.stage[:1].upper() + step.stage[1:]
    opening = f"At {where}" if step.stage == "climbing" else f"{stage} at {where}:"
    before, after = percent(step.residual_before), percent(step.residual)
    if step.iteration == 0:
        met = step.stopped in (Stop.NOISE, Stop.TOLERANCE)
        needless = f" No step is needed: {step.stopped}." if met else ""
        return f"{opening} the residual is {after}.{needless}"
    if step.damping == 0:
        text = f"{opening} the outline stayed, with a residual of {after}"
    else:
        text = f"{opening} step {step.iteration} took the residual from {before} to {after}"
    if step.rejected:
        text += f", after {counted(len(step.rejected), 'rejected trial')}"
    return text + (f". Stopped because {step.stopped}." if step.stopped else ".")


def readings(step: Step, error: float | None) -> dict[str, str]:
    """The few numbers that the back of a room should see. `error` is the shape's, if known."""
    values = {"k": f"{step.wavenumber:.4g}"}
    if len(step.scene) == 1 and isinstance(step.boundary, Impedance) and step.boundary.unknown:
        values["λ"] = f"{step.boundary.quantities()['impedance'].value:.2f}"
    if error is None:
        return values | {"residual": percent(step.residual)}
    return values | {"shape error": percent(error)}


def summary(data: Measurements, name: str) -> str:
    low, high = data.wavenumbers[[0, -1]]
    values = counted(sum(int(each.measured.sum()) for each in data), "value")
    frequencies = counted(len(data), "frequency", "frequencies")
    return f"{name or 'Your data'}: {values} at {frequencies}, k = {low:.4g} to {high:.4g}."
