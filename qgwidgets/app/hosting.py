"""What a hosted dashboard may use, and for how long."""

import os

from ..core.limits import limits

# Names the file that the dashboard opens at its start.
FILE_VARIABLE = "QGWIDGETS_FILE"

# A server is shared, so these are below the library's limits, and still far above a lesson's needs.
DASHBOARD_LIMITS = {
    "upload_bytes": 100_000_000,
    "unpacked_bytes": 500_000_000,
    "edges": 100_000,
    "unknowns": 2_000_000,
    "saved_frames": 10_000,
    "stored_values": 50_000_000,
    "branch_points": 10_000,
    "eigenpairs": 2_000,
}

# A kernel whose page has been closed for this long is shut down. An open page keeps its kernel.
CULL_SECONDS = 300


def limit_variables() -> dict[str, str]:
    """The dashboard's limits as environment variables; one that the host has set wins."""
    defaults = {f"QGWIDGETS_MAX_{name.upper()}": str(n) for name, n in DASHBOARD_LIMITS.items()}
    return {name: os.environ.get(name) or default for name, default in defaults.items()}


def apply_dashboard_limits() -> None:
    """Lower this process's limits, for a dashboard that some other server has started."""
    for name, value in zip(DASHBOARD_LIMITS, limit_variables().values(), strict=True):
        setattr(limits, name, float(value))
