"""A run that is kept on screen, to compare the next with."""

from dataclasses import dataclass, replace

from ...experiments.experiment import SETTINGS
from ...scene.scene import Scene
from ...visuals.labels import LABELS, written
from ...visuals.narration import percent
from .frames import Frame, Problem


@dataclass(frozen=True, eq=False)
class Pin:
    frame: Frame

    @classmethod
    def of(cls, frame: Frame) -> "Pin":
        """The run up to the step on screen."""
        count = frame.cursor + 1
        return cls(replace(frame, steps=frame.steps[:count], errors=frame.errors[:count]))

    @property
    def scene(self) -> Scene:
        return self.frame.steps[-1].scene

    def label(self, now: Problem) -> str:
        """What set the pinned run apart from the current one, and how well it did."""
        then = self.frame.problem
        if then.name != now.name or then.simulated != now.simulated:
            differences = [then.name or ("simulated" if then.simulated else "your data")]
        else:
            differences = [
                f"{LABELS[name].lower()} {written(name, getattr(then.experiment, name))}"
                for name in SETTINGS
                if getattr(then.experiment, name) != getattr(now.experiment, name)
                and not (name == "shape" and (then.hidden or now.hidden))
            ]
        facts = differences[:2] + ["…"] * (len(differences) > 2)
        if self.frame.errors:
            facts.append(f"error {percent(self.frame.errors[-1])}")
        return "Pinned: " + ", ".join(facts) if facts else "Pinned"
