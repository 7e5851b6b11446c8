"""Prints each benchmark's ratios and memory, which pytest-benchmark only saves."""

import pytest

_FIGURES = pytest.StashKey[dict]()


@pytest.fixture(autouse=True)
def _keep_figures(request, benchmark):
    yield
    request.config.stash.setdefault(_FIGURES, {})[request.node.name] = benchmark.extra_info


def pytest_terminal_summary(terminalreporter, config):
    terminalreporter.section("ratios and memory")
    for name, figures in config.stash.get(_FIGURES, {}).items():
        terminalreporter.line(name)
        for key, value in figures.items():
            shown = f"{value:.4g}" if isinstance(value, float) else value
            terminalreporter.line(f"    {key}: {shown}")
