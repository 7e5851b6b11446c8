"""Installs a wheel or a git URL in a clean environment outside the checkout, and runs the demo."""

import json
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

PACKAGED = """
from importlib.metadata import distribution
package = distribution("evopt-charging")
names = {str(path) for path in package.files}
compiled = [name for name in names if name.endswith(".abi3.so")]
assert compiled and "abi3" in package.read_text("WHEEL")
missing = {"evopt/py.typed", *(name.replace(".abi3.so", ".pyi") for name in compiled)} - names
assert not missing, missing
"""

source = sys.argv[1] if sys.argv[1].startswith("git+") else Path(sys.argv[1]).resolve()
with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    venv.create(folder / "env", with_pip=True)
    tools = folder / "env" / "bin"
    for command in (
        [tools / "python", "-m", "pip", "install", "--quiet", "--no-compile", source],
        [tools / "python", "-c", PACKAGED],
        [tools / "evopt", "demo"],
    ):
        subprocess.run(command, cwd=folder, check=True)
    assert json.loads((folder / "evopt-demo" / "summary.json").read_bytes())["stations"] > 0
    assert (folder / "evopt-demo" / "report.html").is_file()
