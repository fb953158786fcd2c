"""The page at /scatter-explorer of any Jupyter server in whose environment we are installed.

Under a hub, a link then opens for every user, whichever notebooks they have.
"""

from typing import Any

from jupyter_server.services.contents.largefilemanager import LargeFileManager
from jupyter_server.utils import url_path_join
from voila.configuration import VoilaConfiguration
from voila.tornado.handler import TornadoVoilaHandler

from ..sharing.addresses import SERVER_PAGE
from .notebooks import originals


class _Page(TornadoVoilaHandler):
    """Voilà's page for the package's own notebook, which lies outside the user's folder."""

    @property
    def contents_manager(self) -> Any:
        return LargeFileManager(root_dir=str(originals()))


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    options = {
        "notebook_path": "explorer.ipynb",
        "config": server.config,
        "voila_configuration": VoilaConfiguration(
            parent=server, allow_template_override="NOTEBOOK"
        ),
    }
    route = url_path_join(server.base_url, SERVER_PAGE) + "/?"
    server.web_app.add_handlers(".*$", [(route, _Page, options)])
