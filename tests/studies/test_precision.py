"""The scatter and its bound, against the exact series for a disc and outlines of known scatter."""

import numpy as np
import pytest
from scipy import special

import scatter_explorer as se
from scatter_explorer.studies.results import Results
from scatter_explorer.studies.specification import Specification

T = np.arange(512) * 2 * np.pi / 512
SETTINGS = {"shape": "disc", "k_first": 1.75, "k_last": 3.5, "k_step": 1.75, "directions": 3}


def exact_bound(experiment, bandlimit):
    """From δu∞ = −e^{iπ/4}/√(8πk) ∫ p ∂u/∂ν ∂w/∂ν ds, with each factor by its series."""
    n, fisher = np.arange(-20, 21), 0
    modes = [np.sqrt(2) * f(m * T) for m in range(1, bandlimit + 1) for f in (np.cos, np.sin)]
    modes = np.array([1 + 0 * T, *modes])
    for each in experiment.layout():
        k, sent, heard = each.wavenumber, each.sources.angles, each.receivers.angles
        flux = -2j / np.pi * 1j**n / special.hankel1(n, k)
        w = np.exp(1j * n * (T[:, None, None] - heard[:, None] - np.pi)) @ flux
        for angle in sent:
            u = np.exp(1j * n * (T[:, None] - angle)) @ flux
            changes = -np.exp(1j * np.pi / 4) / np.sqrt(8 * np.pi * k) * (modes * u) @ w * T[1]
            terms = np.exp(1j * n * (heard[:, None] - angle))
            field = terms @ (special.jv(n, k) / special.hankel1(n, k))
            field *= -np.sqrt(2 / (np.pi * k)) * np.exp(-1j * np.pi / 4)
            if experiment.phaseless:
                changes = (changes * field.conj() / abs(field)).real
            variance = experiment.noise**2 * np.mean(abs(field) ** 2) / 2
            fisher = fisher + (changes @ changes.conj().T).real / variance
    return np.sqrt(np.trace(np.linalg.pinv(fisher, 1e-10)))


@pytest.fixture(scope="module")
def result():
    """Discs too large by 0.01, with a ripple of known size; and one that no wave resolves."""
    vary = {"noise": [0.02, 0.1], "phaseless": [False, True]}
    result = Results(Specification.of({**SETTINGS, "seeds": 5, "vary": vary})).dataset()
    ripples = np.array([-1, 1, -1, 1, np.nan])[:, None] * (np.cos(3 * T) + np.cos(9 * T))
    outlines = (1.01 + 0.002 * ripples) * np.exp(1j * T)
    result.outline_x[:] = outlines.real + 5 * result.phaseless.values[:, None, None]
    result.outline_y[:] = outlines.imag
    return result


def test_scatter_bias_and_bound_are_the_exact_ones(result):
    found = se.scatter_and_bound(result)
    assert (found.runs == 4).all()
    np.testing.assert_allclose(found.scatter, 0.002 * np.sqrt(4 / 3 / 2), rtol=0.01)
    np.testing.assert_allclose(found.bias, 0.01, rtol=0.01)
    for noise, phaseless in [(0.02, False), (0.1, False), (0.1, True)]:
        exact = exact_bound(se.Experiment(**SETTINGS, noise=noise, phaseless=phaseless), 3)
        assert found.bound.sel(noise=noise, phaseless=phaseless) == pytest.approx(exact, rel=0.01)


def test_a_selection_keeps_its_own_settings_and_can_be_drawn(result):
    part = result.sel(noise=[0.1, 0.02], phaseless=False)
    bounds = se.scatter_and_bound(part).bound.values
    assert bounds[0] == pytest.approx(5 * bounds[1])
    _, dashes = se.plot_study(part, kind="bound").axes[0].lines
    assert dashes.get_ydata() == pytest.approx(bounds[::-1])
    with pytest.raises(se.InputError, match="two seeds"):
        se.scatter_and_bound(result.sel(seed=0))
