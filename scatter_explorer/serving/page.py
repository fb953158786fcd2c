"""The explorer as a web page, served by Voilà."""

import secrets
import socket

import nbformat
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from voila.app import Voila

from .isolation import TEMPLATES, own_jupyter, server_config
from .listening import HOST, announce, listening_socket, stop_on_signals
from .notebooks import originals
from .spare import KernelsWithSpare, pass_query

#: A tab that closes ends its kernel. That of a tab which crashed ends after so many seconds.
ABANDONED_AFTER = 90


class _Page(Voila):
    """Voilà on a socket of ours."""

    socket: socket.socket
    opens_browser: bool

    def listen(self) -> None:
        self.app.settings["jinja2_env"].loader.searchpath.insert(0, TEMPLATES)
        self.socket.setblocking(False)
        server, loop = HTTPServer(self.app), IOLoop.current()
        server.add_socket(self.socket)

        async def close() -> None:
            """Voilà would end the kernels on another loop, where one that is starting is stuck."""
            try:
                server.stop()
                await self.kernel_manager.shutdown_all()
            finally:
                loop.stop()

        stop_on_signals(lambda: loop.add_callback(close))
        loop.add_callback(self.kernel_manager.keep_a_spare)
        # The first notebook that is read compiles the format's schema; no page need wait for that.
        loop.add_callback(nbformat.read, self.notebook_path, 4)
        url = f"http://{HOST}:{self.port}/?token={self.token}"
        announce("Scatter Explorer", url, browser=self.opens_browser)
        try:
            loop.start()
        finally:
            self.stop()


def serve_page(*, port: int | None, browser: bool) -> None:
    """Serve the page until a signal stops it."""
    with listening_socket(port, 8866) as listening, own_jupyter():
        config = server_config()
        config.VoilaConfiguration.allow_template_override = "NOTEBOOK"
        config.VoilaConfiguration.show_tracebacks = True
        config.VoilaConfiguration.multi_kernel_manager_class = KernelsWithSpare
        config.VoilaConfiguration.prelaunch_hook = pass_query
        config.MappingKernelManager.cull_idle_timeout = ABANDONED_AFTER
        config.MappingKernelManager.cull_interval = max(1, ABANDONED_AFTER // 6)
        config.MappingKernelManager.cull_busy = True
        page = _Page(
            config=config,
            notebook_path=str(originals() / "explorer.ipynb"),
            port=listening.getsockname()[1],
            token=secrets.token_hex(24),
            config_file_paths=[],
            tornado_settings={"allow_remote_access": False},
        )
        page.socket, page.opens_browser = listening, browser
        page.initialize([])
        page.start()
