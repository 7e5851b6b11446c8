"""Wraps memory that a kernel allocated as a NumPy array; called from bridge.hpp."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray


def adopt(owner: object, address: int, size: int, kind: str, itemsize: int) -> NDArray[Any]:
    """The array's base keeps `owner`, whose destructor frees the memory."""
    interface = {
        "version": 3,
        "shape": (size,),
        "typestr": np.dtype(f"{kind}{itemsize}").str,
        "data": (address, False),
    }
    return np.asarray(SimpleNamespace(owner=owner, __array_interface__=interface))
