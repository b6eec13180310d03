"""Keep Jupyter within Binder's 2 GB, however many lessons are open. `start` points Jupyter here.

Jupyter's own `cull_idle_timeout` would not do. It sets no bound for a student who moves quickly,
and it stops the kernel of one who reads slowly.
"""

from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado.ioloop import PeriodicCallback

# A lesson's kernel takes up to 450 MB, and the server about 150 MB.
MOST_KERNELS = 3
CHECK_MILLISECONDS = 1000


class FewKernels(AsyncMappingKernelManager):
    """Keep the kernels that were used last, and shut down the others once they are idle."""

    def __init__(self, **options: object) -> None:
        super().__init__(**options)
        # A check at each start would miss a reloaded page, which starts all its kernels at once.
        PeriodicCallback(self._shut_down_surplus, CHECK_MILLISECONDS).start()

    async def _shut_down_surplus(self) -> None:
        kernels = [self.get_kernel(name) for name in self.list_kernel_ids()]
        started = [kernel for kernel in kernels if hasattr(kernel, "last_activity")]
        started.sort(key=lambda kernel: kernel.last_activity)
        surplus = [kernel for kernel in started[:-MOST_KERNELS] if kernel.execution_state == "idle"]
        # One at each check, since the others' states may change during a shutdown.
        if surplus:
            # A kernel that is asked to exit, and not killed, can print an error into its lesson.
            await self.shutdown_kernel(surplus[0].kernel_id, now=True)


c = get_config()  # noqa: F821 (Jupyter defines it)
c.ServerApp.kernel_manager_class = FewKernels
