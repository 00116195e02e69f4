import pytest
from playwright.sync_api import expect

from tests.browser.diagram_page import DiagramPage
from tests.browser.harness import open_tab

B = (-0.21484970, 1.77963988)
E = (-0.19176395, 1.46435884)
D = (-0.24371028, 1.27368727)


def test_the_mouse_alone_finds_e_and_d_on_the_dumbbell(open_page, host):
    page = open_page(host=host)
    open_tab(page, "Bifurcations")
    diagram = DiagramPage(page)
    diagram.click(0, 0, "Eigenvalue")
    expect(diagram.guide).to_contain_text("Branch 1 ends")
    expect(diagram.card.get_by_title("Mass")).to_have_text("N 8")  # the tip, on the limit
    diagram.click(*B, "Transcritical branch point")
    expect(diagram.guide).to_contain_text("Followed 2 branches")

    # Zoom and pan, after which hovering and clicking must still hit their marks.
    diagram.zoom(*E)
    diagram.drag(E, B)
    diagram.click(*E, "Fold")
    expect(diagram.card).to_contain_text("Fold")
    assert (diagram.number("Frequency"), diagram.number("Mass")) == pytest.approx(E, abs=1e-3)
    diagram.click(*D, "Pitchfork branch point")
    expect(diagram.guide).to_contain_text("Branch 4 ends")
    diagram.click(*D, "Pitchfork branch point")
    expect(diagram.card).to_contain_text("Pitchfork")
    assert (diagram.number("Frequency"), diagram.number("Mass")) == pytest.approx(D, abs=1e-3)

    diagram.panel.locator(".widget-play button").first.click()
    expect(diagram.card).to_contain_text("Point")
    expect(page.locator(".qg-message-error")).to_have_count(0)
    assert page.errors == []
