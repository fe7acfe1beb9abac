"""Runs a Rust test program. It cannot write JUnit XML, so its own report is read."""

import re
import subprocess
from collections.abc import Iterator

from . import INTEROP, Check, silent_failure

# Such tests mostly wait for other programs, so more can run at once than there are cores.
THREADS = 6


def run(program: str, environment: dict[str, str], timeout: int) -> Iterator[Check]:
    command = ["timeout", str(timeout), program, f"--test-threads={THREADS}"]
    done = subprocess.run(command, cwd=INTEROP, env=environment, stdout=subprocess.PIPE, text=True)
    print(done.stdout, flush=True)
    outcomes = re.findall(r"^test (\S+).* \.\.\. (\w+)", done.stdout, re.MULTILINE)
    checks = [Check(name, outcome == "ok") for name, outcome in outcomes]
    yield from checks
    yield from silent_failure(program, done.returncode, checks)
