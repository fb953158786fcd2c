"""Take every path that Numba compiles, so that no visitor waits for the compiler."""

import numpy as np

import scatter_explorer as se
from scatter_explorer.sharing.animation import animation_bytes

RING = se.Positions(5 * np.exp(2j * np.pi * np.arange(12) / 12))


def main() -> None:
    small = se.Experiment(shape="kite", k_last=1.5, max_steps=3)
    for settings in (
        {},
        {"method": "plain"},
        {"noise": 0},
        {"boundary": "hard"},
        {"boundary": "impedance", "assumed": "impedance"},
        {"phaseless": True},
        {"solver": "hodlr", "points": 512},
        {"solver": "hodlr", "points": 512, "boundary": "hard"},
    ):
        experiment = small.changed(**settings)
        steps = tuple(experiment.steps())
        # Points far from the boundary, and close to it.
        points = np.append(RING.points, 1.001)
        se.wave_field(experiment.curve, 1.0, points, boundary=experiment.true_boundary)
    se.reconstruct(se.simulate(small.curve, wavenumbers=[1], directions=RING, receivers=RING))
    # Matplotlib lists the machine's fonts on first use.
    animation_bytes(se.Run(data=experiment.simulate(), steps=steps))


if __name__ == "__main__":
    main()
