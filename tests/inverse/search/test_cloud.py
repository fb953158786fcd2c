import numpy as np
import pytest
import shapely

import scatter_explorer as se
from scatter_explorer.inverse.misfit import DataMisfit
from scatter_explorer.inverse.search.cloud.foldy_lax import CONTRAST, Channels, Response, Species
from scatter_explorer.inverse.search.cloud.lattice import Lattice

DISC = se.shapes.disc()


@pytest.mark.parametrize("species", Species)
def test_the_gradient_is_that_of_finite_differences(species):
    lattice = Lattice.over(shapely.Point(0, 0).buffer(1), 0.3)
    (frequency,) = se.simulate(se.shapes.kite(), wavenumbers=[2.0])
    channels = Channels(lattice, frequency, DataMisfit(), dipoles=True)
    random = np.random.default_rng(species)
    densities = random.uniform(0.1, 0.3, (len(Species), len(lattice)))
    step = np.zeros_like(densities)
    step[species] = random.uniform(0, 0.01, len(lattice))
    ahead, behind = (Response(channels, densities + sign * step).square for sign in (1, -1))
    gradient = Response(channels, densities).gradient()
    assert (behind - ahead) / 4 == pytest.approx(np.sum(gradient * step), rel=0.01)


def test_a_cloud_of_glass_scatters_like_glass():
    (frequency,) = se.simulate(DISC, wavenumbers=[2.0], boundary=se.Penetrable(1.3), noise=0)
    lattice = Lattice.over(DISC.polygon, 0.09)
    densities = np.zeros((len(Species), len(lattice)))
    densities[Species.GLASS] = (1.3**2 - 1) / CONTRAST
    channels = Channels(lattice, frequency, DataMisfit(), dipoles=False)
    assert Response(channels, densities).square < 0.03**2
