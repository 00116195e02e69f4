"""Voilà, set up so that a visitor reaches the notebook's widgets and nothing else."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ipykernel.kernelspec import RESOURCES, get_kernel_dict
from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpec, KernelSpecManager
from jupyter_server.utils import url_path_join
from tornado.web import RedirectHandler
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from .hosting import CULL_SECONDS, limit_variables

# Voilà's page links to a CDN for icons that it also bundles; with no network that link stalls it.
_CONTENT_POLICY = (
    "frame-ancestors 'self'; style-src 'self' 'unsafe-inline'; font-src 'self' data:; "
    "script-src 'self' 'unsafe-inline' 'unsafe-eval' blob:"
)


class OwnKernel(KernelSpecManager):
    """Runs notebooks in this Python, whichever other kernels are installed."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {NATIVE_KERNEL_NAME: RESOURCES}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        # IPython's history is one database for all kernels, and visitors share nothing.
        spec = get_kernel_dict(extra_arguments=["--HistoryManager.enabled=False"])
        return self.kernel_spec_class(resource_dir=RESOURCES, **spec)


class _PageHandler(TornadoVoilaHandler):
    async def prepare(self, *args: Any, **kwargs: Any) -> None:
        await super().prepare(*args, **kwargs)
        # Reading the token sets its cookie, without which a closing page cannot end its kernel.
        _ = self.xsrf_token


def _configuration(ip: str, port: int | None, open_browser: bool, behind_proxy: bool) -> Config:
    config = Config()
    config.Voila.ip = ip
    config.Voila.open_browser = open_browser
    if port is not None:
        config.Voila.port, config.Voila.port_retries = port, 0
    config.Voila.tornado_settings = {
        "headers": {"Content-Security-Policy": _CONTENT_POLICY},
        # Checking the Host header keeps other web sites away from a server on loopback.
        "allow_remote_access": behind_proxy or ip not in ("127.0.0.1", "localhost", "::1"),
    }
    config.VoilaConfiguration.kernel_spec_manager_class = OwnKernel
    config.VoilaConfiguration.allow_template_override = "NO"
    config.VoilaConfiguration.file_allowlist = []
    config.MappingKernelManager.cull_idle_timeout = CULL_SECONDS
    config.MappingKernelManager.cull_interval = CULL_SECONDS // 5
    config.MappingKernelManager.cull_busy = True
    return config


def serve(
    path: Path,
    *,
    index: str | None = None,
    ip: str = "127.0.0.1",
    port: int | None = None,
    open_browser: bool = True,
    behind_proxy: bool = False,
    options: Sequence[str] = (),
) -> None:
    """Serve a notebook, or a folder of them with `index` as its front page, until interrupted."""

    class Dashboard(Voila):
        def init_handlers(self) -> list[Any]:
            handlers = [
                (route, _PageHandler if handler is TornadoVoilaHandler else handler, *rest)
                for route, handler, *rest in super().init_handlers()
            ]
            # Voilà sends visitors to a login page under the base URL, but serves it at the root.
            for route, handler in self.identity_provider.get_handlers():
                handlers.insert(0, (url_path_join(self.server_url, route), handler))
            if index is not None:
                page = {"url": f"{self.base_url}voila/render/{index}", "permanent": False}
                handlers.insert(0, (self.server_url, RedirectHandler, page))
            return handlers

    os.environ.update(limit_variables())
    server = Dashboard.instance(config=_configuration(ip, port, open_browser, behind_proxy))
    server.initialize([str(path), *options])
    server.start()
