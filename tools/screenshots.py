"""Make docs/images/explorer.png and explorer.gif from a real run in Chromium.

    python tools/screenshots.py

Needs the test dependencies and chromium.
"""

import io
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

import servers  # noqa: E402
from explorer_page import ExplorerPage  # noqa: E402

IMAGES = ROOT / "docs" / "images"
GIF_SIZE = (1024, 576)
#: Milliseconds: a step, and the rests at the start and the end.
STEP, FIRST, LAST = 500, 1200, 3000


def capture(explorer):
    """The screen, with the pointer off the controls."""
    explorer.part("title").hover()
    explorer.drawn()
    return Image.open(io.BytesIO(explorer.page.screenshot())).convert("RGB")


def main():
    with (
        servers.serving() as server,
        servers.chromium() as browser,
        servers.new_tab(browser) as page,
    ):
        explorer = ExplorerPage(servers.show_page(page, server, "shape=mixed")).wait("ready")
        frames = [capture(explorer)]
        while explorer.root.get_attribute("data-state") != "finished":
            explorer.click("Step")
            page.locator(f'[data-step="{len(frames)}"]:not([data-state="playing"])').wait_for()
            frames.append(capture(explorer))

    IMAGES.mkdir(parents=True, exist_ok=True)
    frames[-1].save(IMAGES / "explorer.png", optimize=True)
    small = [frame.resize(GIF_SIZE, Image.Resampling.LANCZOS) for frame in frames]
    # One palette for all frames, so that each need hold only what has changed.
    palette = small[-1].quantize(255, Image.Quantize.MEDIANCUT)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in small)
    durations = [FIRST, *[STEP] * (len(rest) - 1), LAST]
    first.save(
        IMAGES / "explorer.gif", save_all=True, append_images=rest, duration=durations, loop=0
    )
    for name in ("explorer.png", "explorer.gif"):
        print(f"{IMAGES / name}: {(IMAGES / name).stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
