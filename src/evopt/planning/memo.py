"""The result of a costly step, worked out once however many questions or threads ask for it."""

import threading
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from evopt._journal import Journal, include, recording

T = TypeVar("T")


class Memo(Generic[T]):
    """Holds a step's value, with the warnings and assumptions that came with it.

    Everyone who asks gets those in their own journal, so that an answer says the same whether or
    not the step was done for it. A failure is not kept, and the next caller tries again.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._done: tuple[T, Journal] | None = None

    def get(self, work: Callable[[], T]) -> T:
        said = Journal()
        try:
            with self._lock:
                if self._done is None:
                    with recording() as said:
                        self._done = work(), said
                value, said = self._done
        finally:
            include(said)  # also after a failure, since `check` shows what was said until then
        return value

    def __reduce__(self) -> tuple[Any, ...]:
        """A sweep sends finished steps to a cluster's workers, and a lock cannot go with them."""
        return Memo, (), {"_done": self._done}
