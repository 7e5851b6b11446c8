"""Waits for a file that Windows will not yet let go of.

Windows refuses to rename or delete a file that another program has open, as a virus scanner or the
search indexer has each new one for a moment. It also refuses to open one that is being deleted.
"""

import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")

WINDOWS = sys.platform == "win32"
_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 0.6, 1.0)


def patiently(action: Callable[[], T]) -> T:
    for pause_s in _PAUSES_S if WINDOWS else ():
        with suppress(PermissionError):
            return action()
        time.sleep(pause_s)
    return action()
