"""Record docs/images/tour.gif from the running explorer. Needs Chromium."""

import io
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from playwright.sync_api import expect

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

from tests.browser.diagram_page import DiagramPage  # noqa: E402
from tests.browser.editing import wait_for_graph  # noqa: E402
from tests.browser.harness import Harness, open_tab  # noqa: E402

POINTER = np.array([(0, 0), (0, 19), (5, 15), (8, 22), (11, 21), (8, 14), (14, 14)])


class Recorder:
    """Takes each frame once the page has settled, so that the film's pace is not the machine's."""

    def __init__(self, page):
        self.page, self.pointer = page, np.array([680.0, 420.0])
        self.frames, self.durations = [], []

    def shoot(self, milliseconds):
        expect(self.page.locator(".qg-spinner")).to_have_count(0, timeout=300_000)
        self.page.wait_for_timeout(500)
        self.picture = Image.open(io.BytesIO(self.page.screenshot())).convert("RGB")
        self.add(milliseconds)

    def add(self, milliseconds):
        frame = self.picture.copy()
        corners = [tuple(corner) for corner in (POINTER + self.pointer).tolist()]
        ImageDraw.Draw(frame).polygon(corners, fill="black", outline="white")
        self.frames.append(frame)
        self.durations.append(milliseconds)

    def glide(self, target):
        for self.pointer in np.linspace(self.pointer, target, 8)[1:]:  # noqa: B020
            self.add(50)
        self.page.mouse.move(*target)

    def save(self, path):
        samples = np.vstack([np.asarray(frame) for frame in self.frames[::10]])
        palette = Image.fromarray(samples).quantize(255, Image.Quantize.FASTOCTREE)
        first, *rest = (f.quantize(palette=palette, dither=Image.Dither.NONE) for f in self.frames)
        first.save(path, save_all=True, append_images=rest, duration=self.durations, loop=0)


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def stretch_an_edge(page, film):
    wait_for_graph(page, vertices=2, edges=3)
    expect(page.get_by_text("true error")).to_be_visible()
    film.shoot(1500)
    x, y = centre(page.locator(".qg-inspector .noUi-handle").first)
    film.glide((x, y))
    page.mouse.down()
    for shift in [*range(6, 37, 6), *range(30, -49, -6)]:
        film.pointer = np.array([x + shift, y])
        page.mouse.move(*film.pointer)
        film.shoot(110)
    page.mouse.up()
    length = page.get_by_role("textbox", name="Length", exact=True)
    length.fill("4")
    length.press("Enter")


def grow_branches(page, film):
    film.glide(centre(page.locator(".qg-tabs").get_by_text("Bifurcations")))
    open_tab(page, "Bifurcations")
    diagram = DiagramPage(page)
    film.shoot(700)
    for point, readout, outcome in [
        ((0, 0), "Eigenvalue", "Branch 1 ends"),
        ((-0.2148, 1.7796), "Transcritical", "Followed 2 branches"),
        ((-0.4485, 3.7153), "Pitchfork", "Branch 4 ends"),
    ]:
        film.glide(diagram.pixel(*point))
        diagram.click(*point, readout)
        expect(diagram.guide).to_contain_text(outcome)
        film.shoot(1300)


def play_a_soliton(page, film):
    film.glide(centre(page.locator(".qg-tabs").get_by_text("Evolution")))
    open_tab(page, "Evolution")
    view = page.locator(".qg-evolution")
    view.get_by_label("Example").select_option(label="Soliton, balanced star")
    wait_for_graph(page, vertices=4, edges=3)
    film.shoot(700)
    run = view.get_by_role("button", name="Run")
    film.glide(centre(run))
    run.click()
    expect(view.locator(".qg-timeline-clock")).to_have_text("t = 11.00", timeout=300_000)
    slider = view.get_by_role("slider", name="Time")
    for frame in np.linspace(0, int(slider.get_attribute("max")), 28).round():
        slider.fill(f"{frame:.0f}")
        film.shoot(110)
    film.add(1200)


if __name__ == "__main__":
    with Harness() as harness:
        explorer = harness.open()
        recorder = Recorder(explorer)
        for scene in (stretch_an_edge, grow_branches, play_a_soliton):
            scene(explorer, recorder)
        recorder.save(ROOT / "docs" / "images" / "tour.gif")
