import asyncio
import os
from pathlib import Path

import pytest

from tests.browser.harness import HOSTS, Harness, NoBrowserError


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def _shared_harness():
    try:
        started = Harness()
    except NoBrowserError as error:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))
    loop = asyncio.get_running_loop()
    with started:
        yield started, loop
        asyncio._set_running_loop(loop)


@pytest.fixture(scope="module")
def harness(_shared_harness):
    """Playwright marks its event loop as running, which must not leak into other tests."""
    started, loop = _shared_harness
    asyncio._set_running_loop(loop)
    yield started
    asyncio._set_running_loop(None)


@pytest.fixture
def open_page(harness):
    """`Harness.open`, with the pages and their kernels closed after the test."""
    yield harness.open
    harness.close_pages()


@pytest.fixture(params=HOSTS)
def host(request):
    return request.param
