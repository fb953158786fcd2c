import numpy as np
import shapely

import scatter_explorer as se
from scatter_explorer.inverse.assessment.uncertainty import uncertainty
from scatter_explorer.inverse.options import Options
from scatter_explorer.inverse.run import problem_of
from scatter_explorer.inverse.schedule import JOINT_FIT, judged


def test_the_band_allows_for_the_rounding_of_corners():
    turn = np.exp(2j * np.pi * np.arange(256) / 256)
    square, covered = se.Curve(1.4 * (turn + 0.18 * turn**-3)), []
    for seed in range(4):
        data = se.simulate(square, noise=0.2, seed=seed)
        found = se.reconstruct(data, boundary="soft").scene
        iterate = judged(problem_of(data, Options()), found, regularization=JOINT_FIT)
        curve, (band,) = iterate.scene.curve, uncertainty(iterate).bands
        matrix, gradient = iterate.parameters.bending_equations()
        iterate.parameters.bending_equations = lambda pair=(matrix, 0 * gradient): pair
        gaps = shapely.distance(shapely.points(curve.x, curve.y), square.ring(2048))
        covered.append([np.mean(gaps < 2 * each) for each in (band, *uncertainty(iterate).bands)])
    with_bias, without = np.mean(covered, axis=0)
    assert with_bias > max(0.9, without + 0.015)
