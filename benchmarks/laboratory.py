"""Institut Fresnel's files, with no options: python benchmarks/laboratory.py FOLDER

It takes about two minutes. The files are not part of this project; see docs/files.md.
"""

import argparse
import sys
import time
from pathlib import Path

import numpy as np
import shapely
from reporting import header, machine, row

import scatter_explorer as se


def described(body: se.Body) -> str:
    """A dielectric by the diameter of a disc of its area, and metal by its smallest rectangle."""
    if isinstance(body.material, se.Penetrable):
        diameter = 2000 * np.sqrt(body.curve.area / np.pi)
        return f"{diameter:.1f} mm, ε = {body.material.index.real**2:.2f}"
    corners = shapely.get_coordinates(shapely.minimum_rotated_rectangle(body.curve.ring(1024)))
    short, long = sorted(1000 * np.hypot(*np.diff(corners[:3], axis=0).T))
    return f"{long:.1f} × {short:.1f} mm, {body.material.name}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    if not (files := sorted([*folder.glob("*.txt"), *folder.glob("*.exp")])):
        parser.error(f"{folder} holds no .txt or .exp file")
    machine()
    header("File", "Found", "Verdict", "Residual", "Background", "Turn", "Time")
    for file in files:
        data, began = se.read_data(file), time.perf_counter()
        result = se.reconstruct(data)
        seconds, verdict = time.perf_counter() - began, result.verdict
        bodies = "; ".join(
            described(body) + ", inside" * (parent is not None)
            for body, parent in zip(result.scene, result.scene.parents, strict=True)
        )
        found = verdict.calibration
        shares = (f"{each:.0%}" for each in (verdict.residual, found.background))
        turn = f"{np.degrees(found.turn):+.1f}°"
        row([f"`{file.stem}`", bodies, verdict.outcome, *shares, turn, f"{seconds:.0f} s"])
    return 0


if __name__ == "__main__":
    sys.exit(main())
