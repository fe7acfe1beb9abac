"""Installs what the suites need, runs them and counts their checks."""

from pathlib import Path
from typing import NamedTuple

INTEROP = Path(__file__).resolve().parent.parent
ROOT = INTEROP.parent.parent
NODE_BIN = INTEROP / "node_modules/.bin"
PYTHON_BIN = INTEROP / ".venv/bin"


class Check(NamedTuple):
    name: str
    passed: bool
