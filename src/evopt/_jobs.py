"""How many threads to use."""

from evopt._errors import InputError

_MOST_JOBS = 1024


def count_jobs(jobs: int | None) -> int:
    """None means every core that this process may use."""
    if jobs is None:
        import joblib

        return int(joblib.cpu_count())
    if isinstance(jobs, bool) or not hasattr(jobs, "__index__") or not 1 <= jobs <= _MOST_JOBS:
        raise InputError(
            f"jobs = {jobs!r}: give a whole number from 1 to {_MOST_JOBS}, or leave it out to use "
            "every core."
        )
    return int(jobs)
