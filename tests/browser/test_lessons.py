import re

import pytest
from playwright.sync_api import expect

from tests.browser.harness import free_port, running


@pytest.fixture(scope="module")
def lessons_url(tmp_path_factory):
    port = free_port()
    command = ["-m", "qgwidgets", "lessons", "--no-browser", "--port", port]
    with running(command, port, tmp_path_factory.mktemp("lessons")) as url:
        yield url


@pytest.fixture
def page(harness, lessons_url):
    opened = harness.new_page()
    yield opened
    errors = list(opened.errors)
    harness.close_pages()
    assert errors == []


def slider(page, label):
    return page.locator(".widget-slider", has_text=label)


def set_slider(page, label, value):
    readout = slider(page, label).locator(".widget-readout")
    readout.fill(value)
    readout.press("Enter")


def test_from_the_index_through_two_lessons(page, lessons_url):
    page.goto(lessons_url)
    page.get_by_role("link", name="Vertex conditions and spectra").click()
    caption = page.locator(".qg-lesson .qg-note")
    page.get_by_role("button", name="Fixed").click()
    set_slider(page, "α at the hub", "3")
    expect(caption).to_contain_text("Mode 0 has λ = 0.0000")
    slider(page, "Mode").get_by_role("slider").press("ArrowRight")
    expect(caption).to_contain_text("Mode 1 has λ = −9.8696, which is repeated")
    expect(page.locator("mjx-container").first).to_be_visible()
    page.get_by_text("Answer").nth(2).click()
    expect(page.get_by_text("The three slopes add up to −3")).to_be_visible()

    page.get_by_role("link", name="Next").click()
    page.get_by_role("button", name="Hear A").click()
    expect(caption).to_contain_text("agree")
    set_slider(page, "Length of edge", "1.5")
    expect(caption).to_contain_text("differ")


def test_the_soliton_plays_to_its_end(page, lessons_url):
    page.goto(f"{lessons_url}/voila/render/a_soliton_meets_a_vertex.ipynb")
    set_slider(page, "Weight", "2")
    expect(page.locator(".qg-lesson .qg-note")).to_contain_text("In the end 0.0%")
    page.get_by_role("button", name="Play").click()
    plot = page.locator(".qg-plot-function")
    expect(plot).to_contain_text(re.compile(r"at t = [1-9]"))
    slider(page, "Time").get_by_role("slider").press("End")
    expect(plot).to_contain_text("at t = 10.0")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
