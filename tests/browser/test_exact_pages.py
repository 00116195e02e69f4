from playwright.sync_api import expect

from tests.browser.editing import select_edge, wait_for_graph
from tests.browser.harness import enter

Y_GRAPH = 'qg.templates.star(3, length=[1.5, 1, 1], robin=[0, 0, "dirichlet", "dirichlet"])'


def turn_to(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_a_click_on_the_sweep_sets_a_length_and_the_determinant_follows(open_page, host):
    page = open_page(f"qg.Explorer({Y_GRAPH})", host=host)
    wait_for_graph(page, vertices=4, edges=3)

    turn_to(page, "Determinant")
    formula = page.locator(".qg-formula")
    expect(formula.locator("mjx-container").first).to_be_visible()
    expect(page.locator(".qg-plot-determinant .bqplot")).to_contain_text("×2")
    formula.get_by_label("LaTeX").check()
    expect(formula.locator(".qg-formula-source")).to_contain_text(r"6 \cos^{2} k - 3 \cos k - 1")

    turn_to(page, "Sweep")
    select_edge(page, 1)
    plot = page.locator(".qg-plot-sweep")
    expect(plot).to_contain_text("length of edge 1")
    enter(page.locator(".qg-sweep-bar"), "from", "1")
    expect(page.get_by_label("from", exact=True)).to_have_value("1")
    enter(page.locator(".qg-sweep-bar"), "to", "9")
    expect(plot.locator(".tick text").get_by_text("8", exact=True)).to_be_visible()
    area = plot.locator(".plotarea_events")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    page.mouse.click(box["x"] + 0.75 * box["width"], box["y"] + 0.5 * box["height"])
    expect(page.locator(".qg-edge-form").get_by_label("Length", exact=True)).to_have_value("7")

    turn_to(page, "Determinant")
    expect(formula.locator(".qg-formula-source")).to_contain_text("7 k")
    assert page.errors == []
