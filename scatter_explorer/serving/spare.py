"""A kernel that is started before a page asks for it, since starting is most of the wait.

Voilà's own preheated kernels run the notebook beforehand, and are not used for another theme. This
one only imports, so it serves any link.
"""

import asyncio
from datetime import UTC, datetime
from typing import Any

import nbformat
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado.ioloop import PeriodicCallback
from tornado.web import HTTPError

#: Seconds for which all pages must have been still before the next kernel starts. On one core it
#: would slow down the page that has just opened.
_STILL = 5
_REHEARSAL = f"__import__('{__package__}.rehearsal', fromlist=['']).rehearse()"


class KernelsWithSpare(AsyncMappingKernelManager):
    """Hands out the spare if there is one, and otherwise starts a kernel as usual."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._starting: asyncio.Future[str] | None = None
        self._timer = PeriodicCallback(self._replenish, 1000)
        # Held while a page gets its kernel, so that none is started behind a shutdown's back.
        self._handing, self._closed = asyncio.Lock(), False

    def keep_a_spare(self) -> None:
        self._replenish()
        self._timer.start()

    def _replenish(self) -> None:
        now = datetime.now(UTC)
        pauses = (now - getattr(each, "last_activity", now) for each in self._kernels.values())
        if self._starting is None and all(pause.total_seconds() > _STILL for pause in pauses):
            arguments = [f"--IPKernelApp.exec_lines={_REHEARSAL}"]
            start = super().start_kernel(extra_arguments=arguments)
            self._starting = asyncio.ensure_future(start)

    async def _take_spare(self) -> str | None:
        starting, self._starting = self._starting, None
        spare = await starting if starting else None
        return spare if spare in self.list_kernel_ids() else None

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        async with self._handing:
            if self._closed:
                raise HTTPError(503, "The explorer is being stopped.")
            spare = await self._take_spare()
            if spare is None:
                return await super().start_kernel(**options)
        # Its time as a spare must not count towards culling.
        self.get_kernel(spare).last_activity = datetime.now(UTC)  # type: ignore[attr-defined]
        return spare

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        if not (self._starting and await self._starting == kernel_id):
            await super().cull_kernel_if_idle(kernel_id)

    async def shutdown_all(self, now: bool = False) -> None:  # type: ignore[override]
        self._timer.stop()
        async with self._handing:
            self._closed = True
            # It has nothing to save, and would not answer while it imports.
            if spare := await self._take_spare():
                await self.shutdown_kernel(spare, now=True)
        await super().shutdown_all(now=now)


def pass_query(handler: Any, notebook: Any, cwd: str) -> None:
    """Voilà gives a kernel the link's query as it starts it, which is too late for a spare."""
    code = f"import os; os.environ['QUERY_STRING'] = {handler.request.query!r}"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(code))
