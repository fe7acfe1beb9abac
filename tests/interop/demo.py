"""Starts the demo for a suite."""

import contextlib
import os
import re
import subprocess
from collections.abc import Iterator


@contextlib.contextmanager
def process(*arguments: str, **environment: str) -> Iterator[subprocess.Popen[str]]:
    """Runs the demo on a free port, with what it prints in a pipe."""
    command = [os.environ["DEMO"], "--listen", "127.0.0.1:0", *arguments]
    env = os.environ | environment
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, text=True) as demo:
        try:
            yield demo
        finally:
            demo.kill()


@contextlib.contextmanager
def running(*arguments: str, **environment: str) -> Iterator[str]:
    """Runs the demo, and gives the address of its endpoint."""
    with process(*arguments, **environment) as demo:
        addresses = (re.search(r"http://\S+", line) for line in demo.stdout or ())
        address = next(filter(None, addresses), None)
        assert address, f"the demo exited with {demo.wait()} before it printed its address"
        yield address[0]
