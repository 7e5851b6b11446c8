"""One writer at a time in a folder. The system frees the lock if its holder is killed."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from evopt._journal import progress

_LOCK = ".evopt-lock"


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder and wait for its lock. A folder made here goes again if it is left empty."""
    made = list(takewhile(lambda path: not path.exists(), (folder, *folder.parents)))
    try:
        descriptor = _wait_for(folder / _LOCK)
        try:
            yield
        finally:
            _release(folder / _LOCK, descriptor)
    finally:
        for path in made:
            with suppress(OSError):
                path.rmdir()


def _wait_for(lock: Path) -> int:
    announced = False
    while True:
        lock.parent.mkdir(parents=True, exist_ok=True)
        try:
            return _acquire(lock)
        except FileNotFoundError:
            # Another run may just have removed the empty folder that it made.
            if lock.parent.exists():
                raise
        except BlockingIOError:
            if not announced:
                progress(f"Waiting for another run to finish writing to {lock.parent}")
                announced = True
            time.sleep(0.05)


if sys.platform == "win32":
    import msvcrt

    from evopt.output.busy_files import patiently

    def _acquire(lock: Path) -> int:
        # The lock is on a byte, since the file itself outlasts a power cut.
        descriptor = patiently(lambda: os.open(lock, os.O_RDWR | os.O_CREAT))
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            os.close(descriptor)
            raise BlockingIOError from None
        except BaseException:
            os.close(descriptor)
            raise
        return descriptor

    def _release(lock: Path, descriptor: int) -> None:
        with suppress(OSError):
            msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
        os.close(descriptor)
        with suppress(OSError):  # fails, as it should, if the next run has the file open
            lock.unlink()

else:
    import errno
    import fcntl

    def _acquire(lock: Path) -> int:
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        try:
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                # Some cluster file systems have no locks, and are still worth writing to.
                if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                    raise
            # Each holder removes the file, and a lock on a removed file keeps nobody out.
            with suppress(FileNotFoundError):
                if os.path.samestat(os.fstat(descriptor), lock.stat()):
                    return descriptor
            raise BlockingIOError
        except BaseException:
            os.close(descriptor)
            raise

    def _release(lock: Path, descriptor: int) -> None:
        with suppress(OSError):
            lock.unlink()
        os.close(descriptor)
