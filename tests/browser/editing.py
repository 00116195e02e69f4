"""Using the editor with the mouse. Places are read from the canvas, or are fractions of it."""

from playwright.sync_api import expect

_CYTOSCAPE = "document.querySelector('.qg-surface')?._cyreg?.cy"


def wait_for_graph(page, *, vertices, edges):
    page.wait_for_function(
        f"""([vertices, edges]) => {{
            const cy = {_CYTOSCAPE};
            return cy?.scratch("typical") && cy.nodes(".vertex").length === vertices
                && cy.edges(".head").not(".ghost").length === edges;
        }}""",
        arg=[vertices, edges],
    )


def read_canvas(page, expression):
    """The value of a JavaScript expression in `cy`, the cytoscape instance."""
    return page.evaluate(f"() => {{ const cy = {_CYTOSCAPE}; return {expression}; }}")


def wait_on_canvas(page, condition):
    page.wait_for_function(f"() => {{ const cy = {_CYTOSCAPE}; return cy && ({condition}); }}")


def spot(page, across, down):
    box = _box(page)
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def vertex_spot(page, vertex):
    return _on_page(page, f"cy.$id('v{vertex}').renderedPosition()")


def edge_spot(page, edge):
    return _on_page(page, f"cy.$id('e{edge}').renderedMidpoint()")


def drag(page, start, *stops):
    page.mouse.move(*start)
    page.mouse.down()
    for stop in stops:
        page.mouse.move(*stop, steps=3)
    page.mouse.up()


def use_tool(page, label):
    page.locator(".qg-editor").get_by_role("button", name=label).click()
    expect(page.locator(".qg-surface")).to_have_attribute("data-tool", label.lower())


def select_edge(page, edge):
    page.mouse.click(*edge_spot(page, edge))
    expect(page.locator(".qg-edge-form")).to_contain_text(f"Edge {edge}:", use_inner_text=True)


def choose_template(page, title):
    page.locator(".qg-opener").click()
    page.locator(".qg-gallery").get_by_role("button", name=title, exact=True).click()
    expect(page.locator(".qg-gallery")).to_be_hidden()


def _box(page):
    surface = page.locator(".qg-surface")
    surface.scroll_into_view_if_needed()
    return surface.bounding_box()


def _on_page(page, expression):
    box, point = _box(page), read_canvas(page, expression)
    return box["x"] + point["x"], box["y"] + point["y"]
