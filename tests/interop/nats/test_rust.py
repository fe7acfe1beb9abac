"""Runs the tests of rpc-nats that need a broker, and reports each as a test of this suite."""

import os
import re
import subprocess

import pytest


def run(*arguments: str) -> str:
    command = [os.environ["RUST_TESTS"], *arguments]
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, timeout=110).stdout


@pytest.fixture(scope="module")
def report() -> str:
    # They mostly wait, so more of them can run at once than there are cores.
    return run("--test-threads=6")


def names() -> list[str]:
    found = re.findall(r"^(\S+): test$", run("--list"), re.MULTILINE)
    assert found, "the program lists no tests"
    return found


@pytest.mark.parametrize("name", names())
def test_passes(name: str, report: str) -> None:
    assert f"test {name} ... ok\n" in report, report
