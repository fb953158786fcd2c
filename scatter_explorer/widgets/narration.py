"""The run in plain words."""

from ..forward.boundaries import Impedance
from ..inverse.records import Step
from .frames import Frame
from .style import as_text

#: A shape error that the eye sees.
_ROUGH = 0.03


def percent(fraction: float) -> str:
    if fraction < 1e-4:
        return f"{fraction:.0e}".replace("e-0", "e-") if fraction > 1e-14 else "0%"
    return f"{fraction:.0%}" if fraction >= 0.0995 else f"{100 * fraction:#.2g}%"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def status(frame: Frame) -> str:
    """HTML that says what just happened."""
    step = frame.step
    if frame.state == "failed":
        return as_text("The run has stopped. Change a setting, or press Reset.")
    if frame.activity or step is None:
        preparing = "Simulating the data…" if frame.scene.simulated else "Looking at the data…"
        return '<i class="se-spinner"></i>' + as_text(frame.activity or preparing)
    if step.verdict is not None:
        kind, word = ("fits", "✓ Fits") if step.verdict.fits else ("misfit", "✗ Does not fit")
        text = str(step.verdict)
        if step.verdict.fits and frame.errors and frame.errors[frame.cursor] > _ROUGH:
            text += " For more detail, add directions or raise Highest k under Measurements."
        return f'<b class="se-verdict se-{kind}">{word}</b> {as_text(text)}'
    if frame.cursor == 0:
        sought = "the mystery obstacle" if frame.scene.hidden else "the obstacle"
        text = f"The blue outline is a first guess. Press Play to find {sought} from its echoes."
        if frame.scene.data is not None and not frame.scene.data.fixes_position:
            text += " Without their phase, the echoes can tell its shape but not where it is."
        return as_text(text)
    return as_text(_account(step))


def _account(step: Step) -> str:
    low, high = step.wavenumbers[0], step.wavenumber
    where = f"k = {high:.4g}" if low == high else f"k = {low:.4g} to {high:.4g}"
    opening = "At" if step.stage == "climbing" else f"{step.stage[:1].upper()}{step.stage[1:]}, at"
    before, after = percent(step.residual_before), percent(step.residual)
    if step.iteration == 0 and step.stopped:
        return f"{opening} {where} the residual is {after}. No step is needed: {step.stopped}."
    if step.damping == 0:
        text = f"{opening} {where} the outline stayed, with a residual of {after}"
    else:
        text = f"{opening} {where} step {step.iteration} took the residual from {before} to {after}"
    if step.rejected:
        text += f", after {counted(len(step.rejected), 'rejected trial')}"
    return text + (f". Stopped because {step.stopped}." if step.stopped else ".")


def readings(frame: Frame) -> str:
    """HTML with the few numbers that the back of a room should see."""
    if (step := frame.step) is None:
        return ""
    values = {"k": f"{step.wavenumber:.4g}"}
    if isinstance(step.boundary, Impedance) and step.boundary.unknown:
        values["λ"] = f"{step.boundary.value:.2f}"
    if frame.errors:
        values["shape error"] = percent(frame.errors[frame.cursor])
    else:
        values["residual"] = percent(step.residual)
    return "".join(f"<span>{name} <b>{value}</b></span>" for name, value in values.items())


def hint(frame: Frame) -> str:
    """What the picture shows, for a visitor who has read nothing."""
    scene = frame.scene
    if scene.simulated or scene.data is None:
        return (
            "Waves (arrows) bounce off an obstacle, and receivers (dots) record the echoes. "
            "Longer waves find its rough shape; shorter ones add the detail."
        )
    low, high = scene.data.wavenumbers[[0, -1]]
    values = counted(sum(int(each.measured.sum()) for each in scene.data), "value")
    frequencies = counted(len(scene.data), "frequency", "frequencies")
    return f"{scene.name or 'Your data'}: {values} at {frequencies}, k = {low:.4g} to {high:.4g}."
