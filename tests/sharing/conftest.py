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
