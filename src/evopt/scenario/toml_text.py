"""The lines of TOML that a drafted scenario and a written one share."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import tomli_w

from evopt.scenario.sources import Guess


def one_line(value: Any) -> str:
    """Where tomli_w would spread a list or a table over several."""
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(one_line, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(k)} = {one_line(v)}' for k, v in value.items())} }}"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else one_line(name)


def guess_lines(guesses: Mapping[str, Guess]) -> Iterator[str]:
    if guesses:
        yield ""
        yield "# Every result names these guesses. To confirm one, delete its line here."
        yield "# Changing the setting itself confirms it too, unless it is a path."
        yield "[unconfirmed]"
    for key, guess in guesses.items():
        yield f"{_key(key)} = {one_line(guess.model_dump(exclude_none=True))}  # CONFIRM"
