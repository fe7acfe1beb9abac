"""Installs what the suites need, runs them and counts their checks."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

INTEROP = Path(__file__).resolve().parent.parent
ROOT = INTEROP.parent.parent
NODE_BIN = INTEROP / "node_modules/.bin"
PYTHON_BIN = INTEROP / ".venv/bin"


class Check(NamedTuple):
    name: str
    passed: bool


def silent_failure(program: str, status: int, checks: list[Check]) -> Iterator[Check]:
    """A failed check for a test program that failed, or tested nothing, and reported no failure."""
    if all(check.passed for check in checks) and (status != 0 or not checks):
        why = f"exited with {status} after {len(checks)} checks"
        yield Check(f"{Path(program).name} {why}", passed=False)
