"""An explorer in the browser, as the tests, the benchmark and the screenshot tool drive it."""

import re

import numpy as np
from servers import wait_until


class ExplorerPage:
    def __init__(self, page, which=0):
        self.page, self.root = page, page.locator(".se-explorer").nth(which)
        self.status, self.message = self.part("status"), self.part("message")

    def part(self, name):
        return self.root.locator(f".se-{name}")

    def button(self, name):
        return self.root.get_by_role("button", name=name, exact=True)

    def click(self, *names):
        for name in names:
            self.button(name).click()

    def field(self, label):
        return self.root.get_by_label(label, exact=True)

    def choose(self, label, option):
        self.field(label).select_option(option)

    def type(self, label, text):
        self.field(label).fill(text)
        self.field(label).press("Enter")

    def slide(self, label, key, times=1):
        for _ in range(times):
            self.root.get_by_role("slider", name=label).press(key)

    @property
    def step(self):
        return int(self.root.get_attribute("data-step"))

    def wait(self, state, step=None):
        """Wait for the state, and then until bqplot has drawn what came with it."""
        at = "" if step is None else f'[data-step="{step}"]'
        self.root.and_(self.page.locator(f'[data-state="{state}"]{at}')).wait_for()
        self.page.evaluate(
            "async () => { for (let i = 0; i < 3; i++) await new Promise(requestAnimationFrame) }"
        )
        return self

    def finish(self):
        self.choose("Pace", "Full speed")
        self.click("Play")
        return self.wait("finished")

    def mark(self, colour, plot="outline"):
        """The paths that are drawn in one of the theme's colours."""
        return self.part(plot).locator(f'path.line[style*="var(--se-{colour})"]')

    def path(self, colour="found", plot="outline"):
        """Their points, as x + iy in pixels."""
        text = " ".join(
            self.mark(colour, plot).evaluate_all("all => all.map(p => p.getAttribute('d') ?? '')")
        )
        return np.array(re.findall(r"-?[\d.]+(?:e-?\d+)?", text), float).view(complex)

    def drawn(self, colour="found", plot="outline"):
        """The points, once there are some and the figure has stopped settling into its box."""

        def steady():
            before = self.path(colour, plot)
            self.page.wait_for_timeout(400)
            return len(before) and np.array_equal(before, self.path(colour, plot)) and [before]

        return wait_until(steady, f"a steady {colour} path")[0]

    def on_pad(self, element):
        """Its middle, as x + iy on the drawing pad, which runs from −1 to 1."""
        box = element.bounding_box()
        middle = complex(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        return ((middle - self.pixel(0)) / (self.pixel(1) - self.pixel(0))).conjugate()

    def pixel(self, place):
        box = self.part("pad").bounding_box()
        x, y = (1 + place.real) / 2, (1 - place.imag) / 2
        return complex(box["x"] + x * box["width"], box["y"] + y * box["height"])

    def drag(self, *places):
        """With the mouse, through these places of the pad."""
        for count, pixel in enumerate([self.pixel(place) for place in places]):
            self.page.mouse.move(pixel.real, pixel.imag)
            if count == 0:
                self.page.mouse.down()
        self.page.mouse.up()

    def swipe(self, *places):
        """The same with a finger."""
        touch = self.page.context.new_cdp_session(self.page)
        for count, pixel in enumerate([self.pixel(place) for place in places]):
            kind, point = "touchMove" if count else "touchStart", {"x": pixel.real, "y": pixel.imag}
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
