"""Store the picture that the page shows while its kernel starts: python tools/first_picture.py

It is the default experiment at its first step. page.css gives the colours.
"""

from pathlib import Path

import numpy as np

import scatter_explorer as se

TEMPLATE = Path(se.__file__).parent / "serving/jupyter/voila/templates/scatter-explorer"
#: The radius of the receivers' ring, in a picture that reaches to 100.
RING = 94


def path(name, *strokes):
    # SVG's y runs downward.
    text = "".join("M" + " ".join(f"{z.real:.1f} {-z.imag:.1f}" for z in each) for each in strokes)
    return f'<path class="{name}" d="{text}"/>\n'


def picture():
    experiment = se.Experiment()
    data = experiment.simulate()
    first = next(se.steps(data, **experiment.options()))
    scale = 0.62 * RING / abs(experiment.curve.points).max()

    def outline(curve):
        return scale * curve.resampled(160).points[np.arange(161) % 160]

    arrow = np.array([-RING, 18 - RING, 12 - RING + 4j, 18 - RING, 12 - RING - 4j])
    arrows = np.outer(np.exp(1j * data[0].sources.angles), arrow)
    dots = np.outer(RING * np.exp(1j * data[0].receivers.angles), [1, 1])
    return (
        '<svg viewBox="-100 -100 200 200" aria-hidden="true">\n'
        + path("truth", outline(experiment.curve))
        + path("receivers", *(dot for dot in dots if abs(dot[0] - arrows[:, 0]).min() > 1))
        + path("waves", *arrows)
        + path("found", outline(first.curve))
        + "</svg>\n"
    )


if __name__ == "__main__":
    (TEMPLATE / "first-picture.svg").write_text(picture(), encoding="utf-8")
