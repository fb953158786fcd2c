"""The Python lines that repeat a run."""

from collections.abc import Iterable

from ..experiments.experiment import ALSO_FOR_FILES, SETTINGS, Experiment
from ..experiments.runs import Leg, Recording, changed_settings
from ..geometry.curve import Curve
from ..scene.materials import MATERIALS
from ..scene.scene import Body, Scene

_WIDTH = 88


def python_lines(run: Recording) -> str:
    """A script that takes the run's steps again, and goes on to the end.

    Whatever came from the user enters it as a literal, and so can never be code.
    """
    legs = [*run.earlier, Leg(run.experiment, -1)]
    lines = ['"""Repeats a run of Scatter Explorer."""', ""]
    if run.earlier:
        lines += ["from itertools import islice", ""]
    lines += ["import scatter_explorer as se", ""]
    if not run.can_be_simulated:
        lines += [
            "# Download the data as well, into the folder where this script runs.",
            f"data = se.read_data({run.file_name('data.csv')!r})",
        ]
    done = 0
    for number, (experiment, last) in enumerate(legs):
        if number:
            lines += ["", f"# The settings were changed after step {done - 1}."]
        lines.append(_assignment(experiment, with_data=run.can_be_simulated))
        if run.can_be_simulated and not number:
            lines.append("data = experiment.simulate()")
        options = "**experiment.options()" + (' | {"start": steps[-1]}' if number else "")
        steps = f"se.steps(data, {options})"
        if number < len(run.earlier):
            steps, done = f"islice({steps}, {last + 1 - done})", last + 1
        lines.append(f"steps += {steps}" if number else f"steps = list({steps})")
    truth = ", truth=experiment.scene" if run.can_be_simulated else ""
    lines += [
        "result = se.Result.of(steps)",
        "",
        "print(result.verdict)",
        'se.write_outline(result.scene, "outline.csv")',
        f'se.plot(result, data{truth}).savefig("figure.pdf")',
    ]
    return "\n".join(lines) + "\n"


def _assignment(experiment: Experiment, *, with_data: bool) -> str:
    arguments = [
        f"{name}={_literal(value, depth=1)}"
        for name, value in changed_settings(experiment).items()
        if with_data or not SETTINGS[name]["data"] or name in ALSO_FOR_FILES
    ]
    line = f"experiment = se.Experiment({', '.join(arguments)})"
    if len(line) <= _WIDTH:
        return line
    return "".join(["experiment = se.Experiment(\n", *(f"    {a},\n" for a in arguments), ")"])


def _literal(value: object, depth: int) -> str:
    """`depth` is the indentation of the line on which it begins."""

    def listed(items: Iterable[str]) -> str:
        indent = "    " * depth
        return "[\n" + "".join(f"{indent}    {item},\n" for item in items) + f"{indent}]"

    match value:
        case Curve():
            return f"se.Curve({listed(f'({z.real!r}, {z.imag!r})' for z in value.points.tolist())})"
        case Scene():
            return f"se.Scene({listed(_literal(body, depth + 1) for body in value)})"
        case Body(curve, material):
            named = material == MATERIALS[material.name]
            made_of = repr(material.name) if named else f"se.{material!r}"
            return f"se.Body({_literal(curve, depth)}, {made_of})"
    return repr(value)
