"""Compares two saved benchmark runs, by default the last two, and fails on a regression.

python -m benchmarks.compare [BEFORE.json AFTER.json]
"""

import json
import sys
from pathlib import Path

# Runs on a shared machine differ by up to about a tenth.
TOLERANCE = 1.2


def figures(path):
    found = {}
    for run in json.loads(Path(path).read_bytes())["benchmarks"]:
        found[run["name"], "seconds"] = run["stats"]["min"]
        found |= {(run["name"], k): v for k, v in run["extra_info"].items() if k == "peak_mb"}
    return found


def main(paths):
    saved = sorted(Path(".benchmarks").glob("*/*.json"), key=lambda path: path.stat().st_mtime)
    if len(paths := paths or saved[-2:]) != 2:
        return "There must be two saved runs; `make bench` saves one."
    before, after = map(figures, paths)
    worse = 0
    for key in sorted(before.keys() & after.keys()):
        ratio = after[key] / before[key]
        worse += ratio > TOLERANCE
        verdict = "REGRESSION" if ratio > TOLERANCE else ""
        print(f"{before[key]:10.4g} {after[key]:10.4g} {ratio:6.2f}x {verdict:10}", *key)
    return f"{worse} figure(s) grew by more than {TOLERANCE - 1:.0%}." if worse else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
