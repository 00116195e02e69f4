"""A progress bar over any of the library's iterators."""

from collections.abc import Iterable
from typing import TypeVar

Step = TypeVar("Step")


def with_progress(
    steps: Iterable[Step], enabled: bool, *, description: str, total: int | None = None
) -> Iterable[Step]:
    """The same steps, with a bar that appears once the work has lasted a second."""
    if not enabled:
        return steps
    from tqdm.auto import tqdm

    return tqdm(steps, desc=description, total=total, delay=1, leave=False)
