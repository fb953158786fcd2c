"""JupyterLab on the user's own copy of the notebooks."""

import os
import secrets
from pathlib import Path
from typing import Any

from .isolation import TEMPLATES, OwnKernel, own_jupyter, server_config
from .listening import HOST, announce, listening_socket, stop_on_signals
from .notebooks import STATE, copy_notebooks, originals

_FIRST = "lab/tree/explorer.ipynb"


def _without_announcements(handler: object, page: dict[str, Any]) -> dict[str, Any]:
    """JupyterLab would ask the user whether it may fetch news, even with none to fetch."""
    disabled = [*page.get("disabledExtensions", ()), "@jupyterlab/apputils-extension:announcements"]
    return {**page, "disabledExtensions": disabled}


def serve_lab(folder: Path, *, port: int | None, browser: bool) -> None:
    """Serve JupyterLab until a signal, or its own menu, stops it."""
    folder = folder.expanduser().absolute()
    with listening_socket(port, 8888) as reserved, own_jupyter(folder / STATE):
        copy_notebooks(originals(), folder)
        os.chdir(folder)
        # JupyterLab reads its folders from the environment as it is imported.
        from jupyter_server.serverapp import ServerApp

        port, token = reserved.getsockname()[1], secrets.token_hex(24)
        config = server_config()
        config.IdentityProvider.token = token
        config.ServerApp.jpserver_extensions = dict.fromkeys(
            ("jupyterlab", "jupyter_server_terminals", "voila.server_extension"), True
        )
        config.LabApp.news_url = None
        config.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"
        config.ServerApp.tornado_settings = {"page_config_hook": _without_announcements}
        config.LabApp.extension_manager = "readonly"
        server = ServerApp.instance(
            config=config,
            ip=HOST,
            port=port,
            port_retries=0,
            root_dir=str(folder),
            default_url=f"/{_FIRST}",
            kernel_spec_manager_class=OwnKernel,
            extra_template_paths=[TEMPLATES],
            allow_root=True,
            open_browser=False,
        )
        server.initialize([], new_httpserver=False)
        reserved.close()
        server.init_httpserver()
        server.init_ioloop()
        stop_on_signals(lambda: server.stop())
        url = f"http://{HOST}:{port}/{_FIRST}?token={token}"
        what = f"Your notebooks are in {folder}\nJupyterLab"
        server.io_loop.add_callback(announce, what, url, browser=browser)
        server.start()
