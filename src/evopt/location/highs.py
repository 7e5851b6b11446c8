"""One run of HiGHS, on a thread or as the whole job of a child process."""

import os
import pickle
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from evopt.data.arrays import Flags, Floats, Indices

# What a child writes before its reports, and after whatever its Python printed on starting.
READY = b"evopt: HiGHS is ready\n"

_OPTIONS: dict[str, Any] = {"output_flag": False, "threads": 1, "mip_abs_gap": 0.0}
# The search starts from a plan that is at or near the optimum, so all effort goes to the bound.
# These affect only speed, and a version of HiGHS that lacks one goes without it.
_TUNING: dict[str, Any] = {
    "presolve": "off",
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


class Milp(NamedTuple):
    """Minimise `offset + cost @ v` where `row_low <= A @ v` and `low <= v <= high`."""

    sites: int  # the first columns, which are whole
    offset: float
    cost: Floats
    low: Floats
    high: Floats
    start: Floats
    row_low: Floats
    row_start: Indices
    column: Indices
    value: Floats
    most_nodes: int | None = None  # for a model whose start is poor, and that may be hard to prove


class Report(NamedTuple):
    """News from a run of HiGHS: its bound so far, any better plan, and whether it has finished."""

    bound: float
    plan: Flags | None = None
    final: bool = False


def run_highs(
    milp: Milp, gap: float, seconds: float, tell: Callable[[Report], None], stop: threading.Event
) -> None:
    """Solve to this gap, telling each better plan or bound. Call it on a thread of its own."""
    import highspy

    def check(status: highspy.HighsStatus, what: str) -> None:
        if status == highspy.HighsStatus.kError:
            raise RuntimeError(f"HiGHS failed at {what}")

    bound = -np.inf

    def on_interrupt_check(event: Any) -> None:
        nonlocal bound
        event.data_in.user_interrupt = stop.is_set()
        if event.data_out.mip_dual_bound > bound:
            bound = event.data_out.mip_dual_bound
            tell(Report(bound))

    def plan_of(values: Any) -> Flags:
        # Before highspy 1.11, a callback's values are a pointer that cannot be sliced.
        return np.array([values[site] for site in range(milp.sites)]) > 0.5

    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, setting in (_OPTIONS | {"mip_rel_gap": gap, "time_limit": max(seconds, 0.0)}).items():
        check(highs.setOptionValue(name, setting), f"the option {name}")
    for name, setting in (
        {"mip_max_nodes": milp.most_nodes} if milp.most_nodes else _TUNING
    ).items():
        highs.setOptionValue(name, setting)
    columns, rows = len(milp.cost), len(milp.row_low)
    whole = (np.arange(columns) < milp.sites).astype(np.int32)
    status = highs.passModel(
        *(columns, rows, len(milp.value)),
        *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), milp.offset),
        *(milp.cost, milp.low, milp.high, milp.row_low, np.full(rows, np.inf)),
        *(milp.row_start, milp.column, milp.value, whole),
    )
    check(status, "reading the model")
    check(highs.setSolution(columns, np.arange(columns, dtype=np.int32), milp.start), "the start")
    highs.cbMipInterrupt.subscribe(on_interrupt_check)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: tell(Report(bound, plan_of(event.data_out.mip_solution)))
    )
    try:
        check(highs.run(), "solving")
    finally:
        # Left alone, this thread's scheduler can hang Windows. highspy 1.16 renamed the call.
        getattr(highs, "resetThreadScheduler", highs.resetGlobalScheduler)(False)
    if stop.is_set() or highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        return
    ends = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kSolutionLimit
    if highs.getModelStatus() not in ends:
        raise RuntimeError(f"HiGHS ended with {highs.modelStatusToString(highs.getModelStatus())}")
    tell(Report(highs.getInfo().mip_dual_bound, plan_of(highs.getSolution().col_value), True))


def serve() -> None:
    """Read a model, a gap and a time limit from stdin, and write reports or an error to stdout."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(
        2, 1
    )  # whatever is printed from here on, as HiGHS's banner is, stays out of the channel
    import_module("highspy")  # on Windows, loading a DLL can hang while a thread reads a pipe
    channel.write(READY)
    channel.flush()
    milp, gap, seconds = pickle.load(sys.stdin.buffer)

    def tell(message: Report | Exception) -> None:
        pickle.dump(message, channel)
        channel.flush()

    def follow_parent() -> None:
        os.read(sys.stdin.fileno(), 1)  # returns when the parent is gone, however it went
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()
    try:
        run_highs(milp, gap, seconds, tell, threading.Event())
    except Exception as error:
        tell(error)
