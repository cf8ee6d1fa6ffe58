"""The kernels in which templates run: the caller's interpreter, started ahead of its turn."""

import os
import secrets
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import run_sync

from netkit.reports.execution import startup
from netkit.reports.execution.scratch import using_scratch
from netkit.reports.templates import Template

_FORGET = "get_ipython().reset(new_session=True)"
_SECONDS_TO_ANSWER = 120


class Kernel(AsyncKernelManager):
    """One Python process. If `is_shared`, it runs several templates, and keeps their results.

    If it `marks`, its outputs say which sentences are netkit's, as pseudonyms require.
    """

    def __init__(
        self, scratch: Path, environment: Mapping[str, str], *, is_shared: bool, marks: bool = False
    ) -> None:
        # With no folders to search, "python3" can only be the running interpreter.
        options: dict[str, Any] = {"kernel_spec_manager": KernelSpecManager(kernel_dirs=[])}
        socket = scratch / secrets.token_hex(3)
        if os.name == "posix" and len(bytes(socket)) < 95:  # longer socket paths are refused
            options |= {"transport": "ipc", "ip": str(socket)}
        super().__init__(kernel_name="python3", connection_file=f"{socket}.json", **options)
        self._environment, self._is_shared, self._marks = environment, is_shared, marks
        self._clients: list[Any] = []
        self._is_used = False

    def launch(self) -> None:
        """Start the process unless it runs, without waiting for it."""
        if self.has_kernel:
            return
        # This loads netkit while the caller is busy with papermill, or with the template before.
        first_line = (
            f"__import__('pkgutil').resolve_name('{startup.__name__}:prepare')"
            f"(is_shared={self._is_shared}, marks={self._marks})"
        )
        arguments = [
            "--log-level=CRITICAL",  # a normal shutdown can log an error
            "--HistoryManager.hist_file=:memory:",
            f"--IPKernelApp.code_to_run={first_line}",
        ]
        # Otherwise an older ipykernel warns about its debugger each time it starts.
        environment = {**os.environ, **self._environment, "PYDEVD_DISABLE_FILE_VALIDATION": "1"}
        with using_scratch():  # for the connection file
            run_sync(self.start_kernel)(extra_arguments=arguments, env=environment)

    def client(self, **options: Any) -> Any:
        """Open a client, and remember it: papermill closes none of a kernel that it was lent."""
        self._clients.append(client := super().client(**options))
        return client

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Lend the kernel to one template, with no variable of the one before."""
        self.launch()
        try:
            if self._is_used:
                run_sync(self._forget)()
            self._is_used = True
            yield
        finally:
            self._close_clients()
            if self.context.closed:  # nbclient does that to a kernel that dies while starting
                self.context = type(self.context)()

    async def _forget(self) -> None:
        if not await self.is_alive():
            await self.restart_kernel(now=True)
        client = self.client()
        client.start_channels(iopub=False, hb=False)
        await client.execute(_FORGET, silent=True, reply=True, timeout=_SECONDS_TO_ANSWER)

    def _close_clients(self) -> None:
        while self._clients:
            self._clients.pop().stop_channels()

    def kill(self) -> None:
        """End the process and those that it started, at once. Any thread may call this."""
        with suppress(psutil.Error, AttributeError):  # it has ended already
            process = psutil.Process(self.provisioner.process.pid)  # type: ignore[union-attr]
            for each in (*process.children(recursive=True), process):
                with suppress(psutil.Error):
                    each.kill()

    def stop(self) -> None:
        """End the process. A user's template may have files to flush, so it is asked first."""
        if self.has_kernel:
            with suppress(RuntimeError):  # it has died already
                run_sync(self.shutdown_kernel)(now=self._is_shared or not self._is_used)


def kernels_for(
    templates: Sequence[Template],
    scratch: Path,
    environment: Mapping[str, str],
    *,
    pseudonyms: bool,
) -> Generator[Kernel, None, None]:
    """Yield each template's kernel, with the next one started and those that are done stopped."""
    shared = Kernel(scratch, environment, is_shared=True)
    kernels = [
        shared
        if template.method
        else Kernel(scratch, environment, is_shared=False, marks=pseudonyms)
        for template in templates
    ]
    try:
        for number, kernel in enumerate(kernels):
            for soon in kernels[number : number + 2]:
                soon.launch()
            yield kernel
            if kernel not in kernels[number + 1 :]:
                kernel.stop()
    finally:
        for kernel in kernels:
            kernel.stop()
