import asyncio
from datetime import UTC, datetime, timedelta

from scatter_explorer._support.compiled import compiled
from scatter_explorer.serving import rehearsal
from scatter_explorer.serving.isolation import OwnKernel
from scatter_explorer.serving.spare import KernelsWithSpare


def test_a_spare_is_not_culled_until_a_page_has_taken_it_and_left(tmp_path):
    async def visit():
        kernels = KernelsWithSpare(
            kernel_spec_manager=OwnKernel(), connection_dir=str(tmp_path), cull_idle_timeout=90
        )
        kernels.cull_busy = True
        kernels.keep_a_spare()
        try:
            spare = await kernels._starting
            kernel, long_ago = kernels.get_kernel(spare), datetime.now(UTC) - timedelta(hours=1)
            kernel.last_activity = long_ago
            await kernels.cull_kernel_if_idle(spare)
            assert await kernels.start_kernel() == spare
            await kernels.cull_kernel_if_idle(spare)
            assert spare in kernels
            kernel.last_activity, kernel.shutdown_wait_time = long_ago, 0
            await kernels.cull_kernel_if_idle(spare)
            assert spare not in kernels
        finally:
            await kernels.shutdown_all()

    asyncio.run(visit())


def test_no_kernel_outlives_a_shutdown_whenever_it_was_asked_for(tmp_path):
    async def stop():
        kernels = KernelsWithSpare(kernel_spec_manager=OwnKernel(), connection_dir=str(tmp_path))
        asked = kernels.start_kernel(), kernels.shutdown_all(now=True), kernels.start_kernel()
        try:
            before, _, after = await asyncio.gather(*asked, return_exceptions=True)
            assert isinstance(before, str) and after.status_code == 503
            assert not kernels.list_kernel_ids()
        finally:
            await kernels.shutdown_all(now=True)

    asyncio.run(stop())


def test_a_spare_leaves_compiling_to_the_page(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    uncompiled = compiled(lambda: 1)
    monkeypatch.setattr(rehearsal, "warm_up_inversion", uncompiled)
    monkeypatch.setattr(rehearsal.gc, "freeze", lambda: None)
    rehearsal.rehearse()
    assert not uncompiled.variants
