import pytest

import scatter_explorer as se


@pytest.fixture(scope="session")
def run():
    """A short, finished run on the kite."""
    experiment = se.Experiment(shape="kite", seed=987654321, k_last=1.5, directions=2, receivers=16)
    data = experiment.simulate()
    steps = tuple(se.steps(data, **experiment.options()))
    return se.Run(
        data=data, steps=steps, experiment=experiment, truth=experiment.curve, simulated=True
    )


@pytest.fixture(scope="session")
def scene_run():
    """A short, finished run on a metal disc and a glass one, from a start that is near them."""

    def pair(radius, glass):
        left, right = (se.shapes.disc(radius=radius, centre=x).resampled(32) for x in (-1.2, 1.2))
        return se.Scene([se.Body(left, "soft"), se.Body(se.Curve(0.9 * right.points), glass)])

    experiment = se.Experiment(
        shape=pair(0.7, se.Penetrable(1.5)),
        start=pair(0.6, se.Penetrable(1.4, unknown=True)),
        k_first=1.5,
        k_last=2,
        receivers=24,
    )
    data = experiment.simulate()
    steps = tuple(se.steps(data, **experiment.options()))
    return se.Run(
        data=data, steps=steps, experiment=experiment, truth=experiment.scene, simulated=True
    )
