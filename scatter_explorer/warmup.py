"""Compilation ahead of the first run: `python -m scatter_explorer.warmup`."""

import compileall
import sys
from functools import cache
from pathlib import Path

from ._support.compiling import compilation_progress
from ._support.threads import blas_threads
from .data.simulation import simulate
from .forward.solution import Discretization, Solution
from .forward.stations import Directions, Positions
from .geometry import shapes
from .inverse.run import reconstruct
from .scene.penetrable import Penetrable
from .scene.scene import as_scene


def warm_up() -> None:
    """Compile all of the package's machine code, or load it if it is on disk already.

    Nothing needs this: each function compiles when it is first called. It moves that wait to a
    moment of the caller's choice, such as the building of an image.
    """
    from .forward.near_field import wave_field  # Slow to import, and an inversion does without it.

    curve = shapes.ellipse().by_arclength(64)
    with blas_threads():
        for tolerance in (1e-3, 1e-6):
            for boundary in ("soft", "hard"):
                for solver in ("dense", "hodlr"):
                    how = Discretization(tolerance=tolerance, solver=solver)
                    solution = Solution(as_scene(curve, boundary), 1.0, how)
                    for stations in (Directions([0, 1]), Positions([3, 3j])):
                        solution.field(stations, stations)
                        solution.derivative(stations, stations, [1])
            wave_field(curve, 1.0, [0, 1.6, 9], tolerance=tolerance)
        wave_field(curve, 1.0, [0], source=Positions([3]), boundary=Penetrable(1.5 + 0.1j))
    warm_up_inversion()


@cache
def warm_up_inversion() -> None:
    """Only what a usual inversion needs, which loads in a moment."""
    reconstruct(simulate(shapes.ellipse(), wavenumbers=[0.5, 1], directions=2, receivers=16))


if __name__ == "__main__":
    # With PYTHONDONTWRITEBYTECODE set, as in many images, every start would compile the source.
    compileall.compile_dir(Path(__file__).parent, quiet=2)
    with compilation_progress(lambda sentence: print(sentence, file=sys.stderr)):
        warm_up()
