"""Renders progress, warnings, summaries and errors, and sets the exit status."""

import logging
import os
import shutil
import sys
import textwrap
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

from evopt._errors import InputError

if TYPE_CHECKING:
    from rich.status import Status

BAD_INPUT, INTERRUPTED = 2, 130


class Terminal(logging.Handler):
    """Summaries go to standard output, and all else to standard error."""

    def __init__(self, quiet: bool) -> None:
        super().__init__(logging.WARNING if quiet else logging.INFO)
        self._quiet = quiet
        self._started = time.monotonic()
        self._last = ""
        self._spinner: Status | None = None

    def emit(self, record: logging.LogRecord) -> None:
        text = record.getMessage()
        if record.levelno >= logging.WARNING:
            self.say("Warning", text)
        elif text != self._last:
            self._last = text
            if sys.stderr.isatty():
                self._spin(text)
            else:
                _write(f"{time.monotonic() - self._started:5.1f} s  {text}", sys.stderr)

    def say(self, kind: str, text: str) -> None:
        self.stop_spinner()
        _write(f"{kind}: {text}", sys.stderr)

    def show(self, rows: Sequence[tuple[str, str]]) -> None:
        if self._quiet:
            return
        self.stop_spinner()
        indent = max([15, *(len(label) + 2 for label, _ in rows)])
        width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
        for label, text in rows:
            lines = textwrap.wrap(
                text, max(30, width - indent), break_long_words=False, break_on_hyphens=False
            )
            _write(label.ljust(indent) + ("\n" + " " * indent).join(lines), sys.stdout)

    def stop_spinner(self) -> None:
        if self._spinner is not None:
            self._spinner.stop()
            self._spinner = None

    def _spin(self, text: str) -> None:
        from rich.console import Console
        from rich.text import Text

        if self._spinner is None:
            self._spinner = Console(stderr=True).status(Text(text), spinner="line")
            self._spinner.start()
        self._spinner.update(Text(text))


@contextmanager
def running(quiet: bool) -> Iterator[Terminal]:
    from evopt._journal import LOGGER_NAME

    terminal, logger = Terminal(quiet), logging.getLogger(LOGGER_NAME)
    level = logger.level
    logger.addHandler(terminal)
    logger.setLevel(logging.INFO)
    try:
        yield terminal
    except InputError as error:
        terminal.say("Error", str(error))
        raise SystemExit(BAD_INPUT) from None
    except MemoryError:
        terminal.say(
            "Error", "Out of memory. Plan fewer trips, zones or days, or use fewer --jobs."
        )
        raise SystemExit(BAD_INPUT) from None
    except KeyboardInterrupt:
        terminal.say("Interrupted", "earlier results are unchanged.")
        sys.stdout.flush()
        # Worker threads may be deep in a kernel, and an orderly exit would wait for them.
        os._exit(INTERRUPTED)
    finally:
        terminal.stop_spinner()
        logger.removeHandler(terminal)
        logger.setLevel(level)


def _write(text: str, stream: TextIO) -> None:
    """Users' ids may hold control codes, or letters that this terminal's encoding lacks."""
    shown = "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)
    encoding = stream.encoding or "utf-8"
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
