"""A sweep's steps on a Dask cluster, whose workers and scheduler may come and go."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from queue import Empty, SimpleQueue
from typing import Any

from evopt._errors import InputError
from evopt._journal import warn
from evopt.sweeps.tasks import Record, explain
from evopt.sweeps.version import exact_version

_CONNECT_S = 10
_ANSWER_S = 120
_WORKER_S = 60
_POLL_S = 1.0
_RESUME = "A sweep with an output folder resumes when it is repeated."

Calls = Sequence[tuple[Any, ...]]


class ClusterWorkers:
    """The `Workers` of a Dask cluster."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self.width = self._wait_for_threads()
        self._check_workers()

    def share(self, value: object) -> object:
        # As a task it goes once to the scheduler, which can send it again if the workers that hold
        # it die. Scattered data would be lost with them.
        return self._submit(_same, value)

    def start(self, step: Callable[..., object], calls: Calls) -> list[object]:
        return [self._submit(step, *call, 1) for call in calls]

    def collect(self, step: Callable[..., Record], calls: Calls) -> Iterator[tuple[int, Record]]:
        positions: dict[Any, int] = {f: at for at, f in enumerate(self.start(step, calls))}
        done: SimpleQueue[Any] = SimpleQueue()
        for future in positions:
            future.add_done_callback(done.put)
        while positions:
            try:
                future = done.get(timeout=_POLL_S)
            except Empty:
                self._wait_for_threads()
                continue
            try:
                record = future.result()
            except InputError:
                raise
            except Exception as error:  # such as a run that killed every worker it was given to
                self._check_workers()
                record = Record.failed(explain(error))
            yield positions.pop(future), record

    def _submit(self, step: Callable[..., object], *arguments: object) -> object:
        with self._talking():
            return self._client.submit(_as_version, exact_version(), step, *arguments, pure=False)

    def _wait_for_threads(self) -> int:
        """How many threads the workers have, once there are any."""
        deadline = time.monotonic() + _WORKER_S
        if not (threads := self._count_threads()):
            warn(
                f"The Dask cluster at {self._address} has no worker. Waiting {_WORKER_S} s for one."
            )
        while not threads:
            if time.monotonic() > deadline:
                raise InputError(
                    f"The Dask cluster at {self._address} has had no worker for {_WORKER_S} s. "
                    f"Start one with `dask worker {self._address}`. {_RESUME}"
                )
            time.sleep(_POLL_S)
            threads = self._count_threads()
        return threads

    def _count_threads(self) -> int:
        with self._talking():
            return sum(self._client.nthreads(callback_timeout=_ANSWER_S).values())

    def _check_workers(self) -> None:
        with self._talking():
            versions = self._client.run(
                exact_version, on_error="return", callback_timeout=_ANSWER_S
            )
        for worker, version in versions.items():
            if isinstance(version, OSError):  # the worker has just left
                continue
            if version != exact_version():
                theirs = version if isinstance(version, str) else f"another or none ({version})"
                raise _other_version(f"The Dask worker at {worker}", theirs, exact_version())

    @contextmanager
    def _talking(self) -> Iterator[None]:
        lost = InputError(f"Lost the Dask scheduler at {self._address}. Start it again. {_RESUME}")
        if self._client.status != "running":
            raise lost
        try:
            yield
        except Exception as error:
            # Dask has many errors for a closed connection, and some are plain Exceptions.
            if isinstance(error, OSError) or self._client.status != "running":
                raise lost from error
            raise


@contextmanager
def connect(scheduler: str) -> Iterator[ClusterWorkers]:
    try:
        import dask.config
        from distributed import Client
    except ImportError:
        raise InputError(
            'A cluster needs Dask. In evopt\'s source folder, run: pip install ".[cluster]"'
        ) from None
    with ExitStack() as stack:
        # The inputs travel in the task graph on purpose, and only once.
        stack.enter_context(
            dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 TB"})
        )
        logger = logging.getLogger("distributed.client")
        logger.addFilter(_worth_logging)
        stack.callback(logger.removeFilter, _worth_logging)
        try:
            client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(
                f"Found no Dask scheduler at {scheduler} ({error}). Start one with "
                "`dask scheduler`, and workers with `dask worker ADDRESS`."
            ) from None
        stack.callback(client.close)
        yield ClusterWorkers(client, scheduler)


def _worth_logging(record: logging.LogRecord) -> bool:
    """Closing a client that is trying to reconnect makes it log a traceback."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))


def _as_version(version: str, step: Callable[..., object], *arguments: object) -> object:
    """Every step checks, since a worker may join at any time."""
    if exact_version() != version:
        raise _other_version("A Dask worker that joined later", exact_version(), version)
    return step(*arguments)


def _other_version(worker: str, theirs: str, ours: str) -> InputError:
    return InputError(
        f"{worker} may give other numbers: evopt is {ours} here, and there it is {theirs}. "
        "Install the same evopt on every machine, and start the workers again."
    )


def _same(value: object) -> object:
    return value
