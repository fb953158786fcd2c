"""How the JSON of each older run file becomes that of the next version.

A field that was added with a default needs no migration.
"""

from collections.abc import Callable

from .packing import Json


def _from_1(run: Json) -> Json:
    """Version 1 had a layout of its own, where version 2 follows the records."""

    def renamed(record: Json) -> Json:
        return {"experiment" if key == "settings" else key: each for key, each in record.items()}

    def with_nan(record: Json) -> Json:
        reals = ("damping", "residual", "residual_before", "noise")
        return record | {key: "nan" for key in reals if record.get(key, 0) is None}

    def stations(array: Json) -> Json:
        return {"points" if array["type"] == "complex" else "angles": array}

    def frequency(record: Json) -> Json:
        return record | {
            "sources": stations(record["sources"]),
            "receivers": stations(record["receivers"]),
            "phaseless": record["values"]["type"] == "real",
        }

    def step(record: Json) -> Json:
        return with_nan(record) | {"verdict": record["verdict"] and with_nan(record["verdict"])}

    run = renamed(run)
    data = {"frequencies": [frequency(each) for each in run["data"]], "notes": run.pop("notes")}
    return run | {
        "data": data,
        "earlier": [renamed(each) for each in run["earlier"]],
        "steps": [step(each) for each in run["steps"]],
    }


#: By the version that each reads.
MIGRATIONS: dict[int, Callable[[Json], Json]] = {1: _from_1}
