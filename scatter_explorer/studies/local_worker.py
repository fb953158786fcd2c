"""A local Dask worker: `python -m scatter_explorer.studies.local_worker FOLDER`.

It reads its scheduler's address from standard input, and ends when that input does. So it never
outlives its driver, even one that is killed.
"""

import asyncio
import gc
import os
import shutil
import sys
import threading


async def _serve(address: str) -> None:
    import distributed

    from .cluster import LOOPBACK

    worker = distributed.Worker(
        address,
        nthreads=1,
        host=LOOPBACK,
        dashboard=False,
        dashboard_address=f"{LOOPBACK}:0",
        # With nothing to spill, a worker that paused at a limit would never wake.
        memory_limit=0,
        local_directory=sys.argv[1],
    )
    async with worker:
        await worker.finished()


def _end_with_input() -> None:
    while os.read(0, 64):
        pass
    shutil.rmtree(sys.argv[1], ignore_errors=True)
    os._exit(0)


def _main() -> None:
    # Meanwhile the driver starts its scheduler. Imports leave no garbage worth looking for.
    gc.disable()
    import dask.config
    import distributed  # noqa: F401

    from .cluster import QUIET
    from .work import warm_up

    warm_up()
    if address := sys.stdin.readline().strip():
        threading.Thread(target=_end_with_input, daemon=True).start()
        gc.freeze()
        gc.enable()
        with dask.config.set(QUIET):
            asyncio.run(_serve(address))


if __name__ == "__main__":
    _main()
