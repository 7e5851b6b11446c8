"""What the TNTP files for links and for trips share: metadata in angle brackets, and comments."""

import re
from dataclasses import dataclass
from pathlib import Path

from evopt._errors import InputError
from evopt.io.tables.notation import readings
from evopt.io.tables.text import read_text

_TAG = re.compile(r"<([^<>\n]{1,60})>([^\n]*)")


@dataclass(frozen=True)
class TntpFile:
    """A TNTP file split into its metadata, its comments, and the body that holds the data."""

    path: Path
    tags: dict[str, str]
    comments: list[str]
    body: str  # with every line still in its place

    def number(self, tag: str) -> float | None:
        text = self.tags.get(tag, "").partition("~")[0].strip(" \t;,")
        if not text:
            return None
        values = readings(text)
        value = values.get(".", values.get(",", -1))
        if not 0 <= value < 1e18:
            raise InputError(
                f"{self.path}: <{tag}> is {text[:40]!r}, not a count. Correct or remove that line."
            )
        return value

    def count(self, tag: str) -> int | None:
        value = self.number(tag)
        return None if value is None else int(value)


def read_tntp(path: Path) -> TntpFile:
    text = read_text(path)
    # Tags and comments are nearly always at the top, and the rest can be megabytes.
    end = text.find("\n", max(text.rfind("<"), text.rfind("~"), 0)) + 1 or len(text)
    top = text[:end]
    tags = {" ".join(tag.upper().split()): value for tag, value in _TAG.findall(top)}
    comments = re.findall(r"~([^\n]*)", top)
    return TntpFile(path, tags, comments, re.sub(r"~[^\n]*", "", _TAG.sub("", top)) + text[end:])
