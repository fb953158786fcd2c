"""Where a link to the explorer must point, so that it opens for somebody else.

BinderHub, JupyterHub and Voilà each describe themselves in the kernel's environment.
"""

import os
from urllib.parse import urlencode

BINDER_PAGE = "voila/render/notebooks/explorer.ipynb"
#: Where serving/extension.py puts the page in any Jupyter server.
SERVER_PAGE = "scatter-explorer"


def link_to(query: str) -> str:
    """A whole address, or one that the browser completes from its own: "/path?…" or "?…"."""
    ending = f"?{query}" if query else ""
    # A session of Binder's is under a hub too, but has no user who could come back to it.
    return _on_binder(ending) or _under_hub(ending) or f"?{query}"


def _on_binder(ending: str) -> str | None:
    """The link that launches this very version; a session's own address soon dies."""
    host, request = map(os.environ.get, ("BINDER_LAUNCH_HOST", "BINDER_PERSISTENT_REQUEST"))
    if not host or not request:
        return None
    return f"{host.rstrip('/')}/{request}?{urlencode({'urlpath': BINDER_PAGE + ending})}"


def _under_hub(ending: str) -> str | None:
    """The same page on the server of whoever follows the link. From a notebook, our own page."""
    private = os.environ.get("JUPYTERHUB_SERVICE_PREFIX")
    if not private:
        return None
    # The host is set only where each user has a subdomain.
    hub = os.environ.get("JUPYTERHUB_HOST", "") + os.environ.get("JUPYTERHUB_BASE_URL", "/")
    page = os.environ.get("SCRIPT_NAME", "").removeprefix(private) or SERVER_PAGE
    return f"{hub}hub/user-redirect/{page}{ending}"
