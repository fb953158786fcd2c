"""What the views draw, against the data, exact solutions and finite differences."""

import numpy as np
import pytest
import shapely
from scipy import special

import scatter_explorer as se
from scatter_explorer.geometry import fourier
from scatter_explorer.visuals import glyphs
from scatter_explorer.visuals.glyphs import Window
from scatter_explorer.visuals.narration import percent
from scatter_explorer.widgets.state.mystery import random_like, random_obstacle
from scatter_explorer.widgets.toolkit.style import parts
from scatter_explorer.widgets.views.bandlimit import singular_values, spectrum
from scatter_explorer.widgets.views.rasters import wave_picture


def test_the_stage_has_equal_scales(explore):
    figure = explore(shape="submarine", k_last=1).part("outline")
    x, y, margins = figure.scale_x, figure.scale_y, figure.fig_margin
    assert x.max - x.min == pytest.approx(y.max - y.min)
    assert margins["left"] + margins["right"] == margins["top"] + margins["bottom"]


def test_the_far_field_is_that_of_the_chosen_wave(explore):
    user = explore(shape="kite")
    user.click("Next frequency")
    user.control("Wave").label = "towards 180°"
    step, at = user.run.steps[-1], user.run.data[1]
    (source,) = np.flatnonzero(np.isclose(at.sources.angles, np.pi))
    angles = np.degrees(at.receivers.angles)
    assert np.allclose(user.path("ink", "far-field")[::2], angles + 1j * abs(at.values[source]))
    assert np.allclose(user.path("found", "far-field"), angles + 1j * abs(step.predicted[source]))
    tail, tip = user.path("wave")[-5:-3]
    assert tail.real > tip.real and tail.imag == pytest.approx(tip.imag)


def test_the_convergence_plot(explore):
    user = explore()
    user.click("Play")
    steps = user.run.steps
    errors = [se.shape_error(se.shapes.star(), step.curve) for step in steps]
    assert np.allclose(10 ** user.path("good", "convergence").imag, errors)
    residuals = user.path("found", "convergence")
    for step in steps:
        assert np.isclose(residuals, step.index + 1j * np.log10(step.residual)).any()
    assert len(user.path("rule", "convergence")) >= 2 * len(user.run.data)
    assert percent(errors[-1]) in user.text("readings")


def test_noise_free_data_reach_down_the_convergence_plot(explore):
    user = explore(shape="ellipse", noise=0)
    user.click("Play")
    assert user.part("convergence").scale_y.min <= np.log10(user.run.steps[-1].residual) < -4


def test_the_band_is_two_deviations_wide_and_has_no_holes(explore):
    user = explore(directions=1)
    assert len(user.path("band")) == 0
    user.click("Play")
    assert len(user.path("band")) and "uncertainty" in user.text("legend")
    step = user.run.steps[-1]
    path, factor = glyphs.band(step, Window(0j, 100 * step.uncertainty.max()))
    corners = path.reshape(-1, 4)[:, :3]
    rings = shapely.linearrings(np.stack([corners.real, corners.imag], axis=-1))
    assert shapely.is_ccw(rings).all()
    edge = step.curve.points + 2 * factor * step.uncertainty * step.curve.normal
    assert np.isclose(corners.ravel(), edge[:, None]).any(axis=1).all()


def test_apertures_are_drawn_as_arcs(explore):
    assert len((full := explore(k_last=1)).path("arc")) == len(full.path("wave-arc")) == 0
    settings = {"receiver_arc": 120, "backscatter": True, "incident_arc": 90, "incident_centre": 90}
    user = explore(shape="disc", directions=3, k_last=1, **settings)
    user.control("Wave").label = "towards 90°"
    assert np.degrees(np.angle(user.path("arc")[[0, -1]])) == pytest.approx([-150, -30], abs=3)
    assert np.degrees(np.angle(user.path("wave-arc")[[0, -1]])) == pytest.approx([-135, -45], abs=3)
    loaded = explore(data=user.run.data)
    loaded.control("Wave").label = "towards 90°"
    assert np.allclose(np.angle(loaded.path("arc").mean()), -np.pi / 2, atol=0.2)


def test_without_phase_the_true_shape_is_moved_onto_the_outline(explore):
    moved = se.Curve(se.shapes.ellipse().points + 5)
    user = explore(shape=moved, phaseless=True)
    user.click("Play")
    found = user.run.steps[-1].curve
    assert se.Curve(user.path("truth")[:-1]).centroid == pytest.approx(found.centroid)
    assert percent(se.shape_error(moved, found, align=True)) in user.text("readings")


def test_a_pinned_run_stays_and_says_how_it_differs(explore):
    user = explore(directions=1)
    user.click("Play", "Pin")
    pinned = user.run.steps[-1].curve
    user.set("Directions", 4)
    user.click("Play")
    assert user.shows(pinned, "pinned") and not user.shows(pinned)
    assert "directions 1" in user.text("legend") and len(user.path("pinned", "convergence"))
    user.click("Unpin")
    assert len(user.path("pinned")) == len(user.path("pinned", "convergence")) == 0


def test_a_mystery_never_reaches_the_browser_until_revealed(explore):
    def sent(user):
        states = (each.get_state() for each in parts(user.explorer))
        return repr([{**state, "_options_labels": None} for state in states]).lower()

    user = explore(shape="kite", mystery=True, show=["waves", "bandlimit"])
    user.click("Play", "Pin", "Fit", "Bandlimit")
    assert user.control("Obstacle").value == "Mystery" and "kite" not in sent(user)
    assert len(user.path("truth")) == len(user.path("good", "convergence")) == 0
    assert len(user.path("arc", "spectrum")) == 0 and "shape error" not in user.text("readings")
    body = np.frombuffer(user.part("backdrop").picture["curves"][0], complex)
    assert np.array_equal(body, user.path("found"))
    assert user.run.truth is None and user.explorer.experiment.shape != "kite"
    user.set("Noise", 10)
    assert user.run.hidden and len(user.path("truth")) == 0
    user.click("Reveal")
    assert user.shows(se.shapes.kite(), "truth") and user.control("Obstacle").value == "Kite"
    assert "shape error" in user.text("readings")


def test_each_mystery_is_new_and_choosing_a_shape_ends_it(explore):
    user = explore(k_last=1)
    user.click("Mystery", "Reveal")
    first = user.run.truth
    user.click("Mystery", "Reveal")
    assert se.shape_error(first, user.run.truth) > 0
    user.click("Mystery")
    user.set("Obstacle", "Star")
    assert (
        user.shows(se.shapes.star(), "truth") and "Mystery" not in user.control("Obstacle").options
    )


def test_random_obstacles_are_simple():
    assert all(random_obstacle(np.random.default_rng(seed)).is_simple() for seed in range(200))


def test_the_wave_picture_matches_the_discs_series():
    window, k = Window(0.5j, 2.5), 3.0
    picture = wave_picture(se.Scene([se.shapes.disc()]), k, se.Directions([1.0]), "total", window)
    pairs = np.frombuffer(picture["values"], np.int8).reshape(picture["rows"], -1)
    drawn = pairs.astype(float).view(complex)[::-1] * 1.8 / 127
    z = window.grid(picture["columns"])
    outside = abs(z) > 1
    r, angle, n = abs(z[outside]), np.angle(z[outside]) - 1, np.arange(-14, 15)[:, None]
    terms = 1j**n * special.jv(n, k) / special.hankel1(n, k) * special.hankel1(n, k * r)
    exact = np.exp(1j * k * r * np.cos(angle)) - (terms * np.exp(1j * n * angle)).sum(axis=0)
    exact /= np.maximum(abs(exact) / 1.8, 1)
    assert abs(drawn[outside] - exact).max() < 0.015
    assert picture["box"] == pytest.approx([-2.5, -2, 2.5, 3])


def test_the_wave_view_follows_its_controls_and_the_run(explore):
    user = explore(show="waves")
    pictures = [user.part("backdrop").picture["values"]]
    for name in ("Scattered", "Incident", "Total", "Next frequency"):
        user.click(name)
        pictures.append(user.part("backdrop").picture["values"])
    assert pictures[0] == pictures[3] and len(set(pictures)) == 4
    user.click("First guess")
    assert user.part("backdrop").picture["kind"] == "indicator"
    user.click("Outline")
    assert user.part("backdrop").picture == {}


def test_singular_values_match_finite_differences():
    experiment = se.Experiment(shape="ellipse", k_first=2, k_last=2, start=se.shapes.disc())
    data, step = experiment.simulate(), next(experiment.steps())
    normal = np.exp(1j * fourier.grid(64))

    def field(push):
        return se.simulate(se.Curve(normal * (1 + push)), like=data, noise=0)[0].values.ravel()

    columns = [(field(1e-5 * mode) - field(-1e-5 * mode)) for mode in fourier.real_basis(64, 6).T]
    expected = np.linalg.svd(np.array(columns).view(float), compute_uv=False)
    assert singular_values(step, data[0], 6) == pytest.approx(expected / expected[0], abs=1e-4)


def test_the_spectrum_of_a_rippled_circle():
    t = fourier.grid(128)
    amplitudes = spectrum(se.Curve(30 * (1 + 1e-4 * np.cos(5 * t)) * np.exp(1j * t)), 8)
    # The curvature is 1 + ε(m² − 1) cos mt, and the tangent's angle its integral.
    assert amplitudes == pytest.approx(1e-4 * 24 / 5 * (np.arange(1, 9) == 5), abs=1e-7)


def test_the_cut_off_is_marked(explore):
    user = explore(show="bandlimit", bandlimit=7)
    user.click("Step")
    assert set(user.path("bad", "spectrum").real) == {7.5}
    assert set(user.path("bad", "singular-values").real) == {15.5}


def test_waves_step_back_and_go_on_inside_glass(explore):
    user = explore(shape="mixed", k_last=1)
    close = user.part("outline").scale_x.max
    user.click("Waves")
    assert user.part("outline").scale_x.max > 1.5 * close
    (opaque,) = user.part("backdrop").picture["curves"]
    assert np.array_equal(np.frombuffer(opaque, complex), user.path("body"))


def test_the_pulse_is_heard_when_it_reaches_each_receiver(explore):
    user = explore(shape="disc", k_last=1, show="pulse")
    user.click("Incident")
    traces = user.path("found", "echoes").reshape(16, -1)
    half = user.part("outline").scale_x.max
    arrivals = traces.real[0, traces.imag.argmax(axis=1)]
    x = 0.965 * half * np.cos(np.radians(traces.imag[:, -1]))
    assert arrivals == pytest.approx(x + 1.4 * half, abs=0.01 * half)
    picture = user.part("backdrop").picture
    frames = np.frombuffer(picture["values"], np.int8).reshape(-1, picture["rows"], picture["rows"])
    # Half-way, the crest is 0.44 half widths past the centre.
    assert frames[len(frames) // 2, 0].argmax() / picture["rows"] == pytest.approx(0.72, abs=0.02)


def test_a_scene_is_drawn_with_its_materials_and_bands(explore):
    scene = se.Experiment(shape="mixed").scene
    user = explore(shape="mixed", start=scene, k_last=1.5, show="bandlimit")
    user.click("Play")
    (labels,) = (mark for mark in user.part("outline").marks if hasattr(mark, "text"))
    assert sorted(labels.text) == ["index 1.5", "sound-soft"]
    assert user.path("band").real.min() < -1.5 < 1.5 < user.path("band").real.max()
    assert user.text("message") == ""


def test_a_mystery_after_a_scene_is_a_scene(explore):
    mixed = se.Experiment(shape="mixed").scene
    assert not any(random_like(mixed, np.random.default_rng(n)).objection() for n in range(30))
    user = explore(shape="mixed", k_last=0.5)
    user.click("Mystery")
    assert len(user.path("truth")) == 0 and user.run.truth is None
    user.click("Reveal")
    assert len(user.run.truth) > 1 and set(user.run.truth.materials) <= set(mixed.materials)


def test_a_body_appears_with_its_reason_which_stays_for_the_attempt(explore):
    user = explore(shape="pair")
    user.click("Play")
    step = next(step for step in user.run.steps if len(step.scene) == 2)
    assert step.remark and step.index in user.part("timeline").attempts
    for place, said in ((-1, False), (0, True), (1, True)):
        user.seek(step.index + place)
        assert user.text("status").count(step.remark) == said
