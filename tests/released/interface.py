"""The public interface of the package on the path, as plain data.

`python tests/released/interface.py > tests/released/interface-N.json` records a release.
"""

import dataclasses
import inspect
import json
import re
import runpy
from contextlib import redirect_stdout, suppress
from io import StringIO

import scatter_explorer as se
from scatter_explorer.cli import main
from scatter_explorer.serving.notebooks import originals


def arguments(function):
    """Each as "name", then "=" if it may be left out. Those after "*" go by keyword only."""
    listed = []
    for each in inspect.signature(function).parameters.values():
        if each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL) and "*" not in listed:
            listed.append("*")
        prefix = {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, "")
        listed.append(prefix + each.name + "=" * (each.default is not each.empty))
    return " ".join(listed)


def members(kind):
    """The public names that the package, and no library below it, gives this class."""
    own = [each for each in kind.__mro__ if each.__module__.startswith("scatter_explorer")]
    names = {name for each in own for name in vars(each)}
    if dataclasses.is_dataclass(kind):
        names |= {each.name for each in dataclasses.fields(kind)}
    protocols = {"__len__", "__iter__", "__getitem__", "__call__"}
    return sorted(name for name in names if not name.startswith("_") or name in protocols)


def names():
    """For each name, its arguments if it can be called, and otherwise None."""
    found = {f"shapes.{name}": getattr(se.shapes, name) for name in se.shapes.__all__}
    found |= {name: getattr(se, name) for name in se.__all__ if name != "shapes"}
    # A lesson that its user has edited stays as it is, while the module beside it is renewed.
    classroom = runpy.run_path(str(originals() / "classroom.py"), run_name="classroom")
    found |= {
        f"classroom.{name}": value
        for name, value in classroom.items()
        if name.isupper() or (inspect.isfunction(value) and not name.startswith("_"))
        if getattr(value, "__module__", "classroom") == "classroom"
    }
    listing = {}
    for name, value in found.items():
        listing[name] = arguments(value) if callable(value) and value is not se.InputError else None
        for member in members(value) if inspect.isclass(value) else ():
            part = getattr(value, member, None)
            is_method = inspect.isfunction(part) or inspect.ismethod(part)
            listing[f"{name}.{member}"] = arguments(part) if is_method else None
    return dict(sorted(listing.items()))


def flags(*command):
    with redirect_stdout(StringIO()) as text, suppress(SystemExit):
        main([*command, "--help"])
    heads = re.findall(r"^  (-\S.*?)(?:  |$)", text.getvalue(), re.M)
    return sorted({flag for head in heads for flag in re.findall(r"(?:^|, )(-[-\w]+)", head)})


def settings():
    """Their names are a link's parameters. A link leaves out the defaults, so those count too."""
    return {
        each.name: {"default": each.default, "choices": list(each.metadata.get("choices", ()))}
        for each in dataclasses.fields(se.Experiment)
    }


if __name__ == "__main__":
    commands = ("", "lab", "simulate", "reconstruct", "study")
    interface = {
        "names": names(),
        "flags": {command: flags(*command.split()) for command in commands},
        "settings": settings(),
    }
    print(json.dumps(interface, indent=1))
