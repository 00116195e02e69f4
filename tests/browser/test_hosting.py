"""The `qgwidgets` command as a class's server, started from a folder outside the project."""

import json
import re
import time
import urllib.error

import pytest
from playwright.sync_api import expect

from tests.browser.editing import choose_template, wait_for_graph
from tests.browser.harness import PATIENCE, connect, enter, fetch, free_port, running

# Sends the messages in turn, and returns the types of those that come back up to the last's reply.
_CONVERSE = """([url, messages]) => new Promise((resolve) => {
    const [socket, types] = [new WebSocket(url), []];
    socket.onopen = () => messages.forEach((message) => socket.send(JSON.stringify(message)));
    socket.onmessage = ({ data }) => {
        if (typeof data !== "string") return;
        const { header, parent_header } = JSON.parse(data);
        types.push(header.msg_type);
        if (header.msg_type.endsWith("_reply") && parent_header.msg_id === "last") resolve(types);
    };
})"""


def serve(folder, *arguments, environment=None):
    port = free_port()
    command = ["-m", "qgwidgets", *arguments, "--port", port, "--no-browser"]
    return running(command, port, folder, environment)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    (folder / "triangle.csv").write_text("source,target,length\na,b,1\nb,c,2\nc,a,3\n")
    (folder / "marks.png").write_text("private")
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with serve(folder, "triangle.csv", environment={"QGWIDGETS_MAX_EDGES": "50"}) as url:
        yield url


@pytest.fixture(scope="module")
def visitor(harness, server):
    yield visit(harness, server)
    harness.close_pages()


def visit(harness, url):
    page = harness.new_page()
    page.goto(url)
    wait_for_graph(page, vertices=3, edges=3)
    return page


def kernel_url(server, html):
    return f"{server}/api/kernels/{re.search(r'.kernelId.: .([0-9a-f-]+)', html)[1]}"


def status(url, **options):
    try:
        fetch(url, **options)
    except urllib.error.HTTPError as error:
        return error.code
    return 200


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_visitors_share_nothing_and_a_closed_page_ends_its_kernel(harness, server, visitor):
    other = visit(harness, server)
    choose_template(other, "Star")
    enter(other, "Legs", "51")
    expect(other.locator(".qg-invalid")).to_contain_text("the limit is 50")
    enter(other, "Legs", "5")
    wait_for_graph(other, vertices=6, edges=5)
    expect(visitor.locator(".qg-graph-form")).to_contain_text("3 edges, total length 6")
    kernel = kernel_url(server, other.content())
    other.goto("about:blank")
    wait_until(lambda: status(kernel) == 404)
    assert status(kernel_url(server, visitor.content())) == 200


def test_the_kernel_runs_no_code_that_the_page_sends(server, folder, visitor):
    def message(name, kind, content):
        header = {"msg_id": name, "msg_type": kind, "session": "test", "version": "5.3"}
        empty = {"parent_header": {}, "metadata": {}}
        return {"header": header, "content": content, "channel": "shell", **empty}

    marker = folder / "ran"
    code = {"code": f"open({json.dumps(str(marker))}, 'w')", "silent": False}
    messages = [message("first", "execute_request", code), message("last", "comm_info_request", {})]
    url = kernel_url(server, visitor.content()).replace("http", "ws", 1) + "/channels"
    replies = visitor.evaluate(_CONVERSE, [url, messages])
    assert "execute_reply" not in replies
    assert not marker.exists()


@pytest.mark.parametrize(
    "path",
    [
        "marks.png",
        "voila/files/marks.png",
        "voila/files/triangle.csv",
        "voila/files/dashboard.ipynb",
        "voila/static/%2e%2e/conf.json",
        "voila/templates/lab/static/%2e%2e/conf.json",
        "voila/api/contents",
        "api/contents",
        "api/kernels",
        "api/terminals",
    ],
)
def test_the_server_hands_out_no_file_and_no_list_of_kernels(server, path):
    assert status(f"{server}/{path}") >= 400


def test_a_server_on_loopback_answers_only_to_its_own_name(server):
    assert status(server, headers={"Host": "elsewhere.invalid"}) == 403


def test_lessons_open_on_their_index_and_a_kernel_with_no_page_is_culled(tmp_path):
    quick = ["--MappingKernelManager.cull_idle_timeout=2", "--MappingKernelManager.cull_interval=1"]
    with serve(tmp_path, "lessons", *quick) as url, connect(url) as response:
        assert response.url.endswith("/voila/render/index.ipynb")
        log = next(tmp_path.glob(".server-*.log"))
        wait_until(lambda: re.search(r"Culling '\w+' kernel", log.read_text()))


def test_a_token_and_a_base_url_reach_voila(tmp_path):
    with serve(tmp_path, "--Voila.token=seminar", "--Voila.base_url=/graphs/") as url:
        with connect(f"{url}/graphs/") as response:
            assert "/graphs/login" in response.url
        with connect(f"{url}/graphs/?token=seminar") as response:
            assert "login" not in response.url
