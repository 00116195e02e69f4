import pytest

from tests.files.examples import examples


@pytest.fixture(scope="session")
def example():
    """One object of each kind, by the kind's name. Copy the diagram before growing it."""
    return examples()
