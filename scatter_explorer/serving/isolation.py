"""Jupyter on the product's own environment, whatever else the user has installed or configured.

Widgets fail with "model not found" when the kernel and the front end come from different places.
"""

import logging
import os
import site
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_core import paths
from traitlets import default
from traitlets.config import Config

#: Pages of ours that take the place of the server's.
TEMPLATES = str(Path(__file__).parent / "templates")


class OwnKernel(KernelSpecManager):
    """With no folder to search, the one kernel is the interpreter that runs the server."""

    @default("kernel_dirs")
    def _nowhere(self) -> list[str]:
        return []


def server_config() -> Config:
    """What both servers set alike."""
    config = Config()
    # Otherwise any user of a shared machine could listen on a kernel's ports.
    config.MappingKernelManager.transport_encryption = "auto" if zmq.has("curve") else "disabled"
    config.VoilaConfiguration.kernel_spec_manager_class = OwnKernel
    config.PasswordIdentityProvider.allow_password_change = False
    config.Application.log_level = logging.ERROR
    logging.getLogger("tornado").setLevel(logging.ERROR)
    return config


@contextmanager
def own_jupyter(home: Path | None = None) -> Iterator[None]:
    """Hide other Jupyter folders from this process, for good.

    Preferences are kept in `home` if one is given. All else that Jupyter writes goes at the end.
    """
    with TemporaryDirectory(prefix="scatter-explorer-", ignore_cleanup_errors=True) as scratch:
        home = home or Path(scratch)
        for name in list(os.environ):
            if name.startswith(("JUPYTER", "VOILA_")) or name == "QUERY_STRING":
                del os.environ[name]
        shared = _shared_data()
        os.environ.update(
            JUPYTER_PATH=os.pathsep.join([str(Path(__file__).parent / "jupyter"), str(shared)]),
            JUPYTERLAB_DIR=str(shared / "lab"),
            JUPYTER_CONFIG_DIR=str(home),
            JUPYTER_DATA_DIR=str(home),
            JUPYTER_RUNTIME_DIR=scratch,
            IPYTHONDIR=str(home / "ipython"),
        )
        # No variable takes these out of Jupyter's search.
        site.ENABLE_USER_SITE = False
        for folders in (paths.SYSTEM_JUPYTER_PATH, paths.SYSTEM_CONFIG_PATH):
            folders.clear()
        paths.ENV_JUPYTER_PATH[:] = [str(shared)]
        paths.ENV_CONFIG_PATH[:] = [str(home)]
        yield


def _shared_data() -> Path:
    """The front end that came with the Voilà we import, which need not be under `sys.prefix`."""
    spec = find_spec("voila")
    above = Path(spec.origin).parents if spec and spec.origin else ()
    found = (each for each in above if (each / "share/jupyter/voila/templates").is_dir())
    return next(found, Path(sys.prefix)) / "share" / "jupyter"
