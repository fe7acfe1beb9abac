"""Starts the programs of a deployment on loopback, with the files that the manual offers."""

import contextlib
import os
import socket
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import requests

T = TypeVar("T")

ROOT = Path(__file__).parents[3]
SAMPLES = ROOT / "examples/deploy"
PATIENCE = 60


def free_port() -> int:
    """For a program that cannot report the port that it took, or must come back on the same."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def eventually(attempt: Callable[[], T | None]) -> T:
    """Gives the first result that is true. A refused connection is one more reason to wait."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        with contextlib.suppress(requests.ConnectionError):
            if result := attempt():
                return result
        time.sleep(0.05)
    raise TimeoutError(f"still not so after {PATIENCE} s")


@contextlib.contextmanager
def program(variable: str, *arguments: str | Path) -> Iterator[subprocess.Popen[str]]:
    """Runs a program of `needs.toml`. It is stopped by SIGTERM, which nginx's workers obey too."""
    command = [os.environ[variable], *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def replica(port: int, *arguments: str | Path) -> Iterator[subprocess.Popen[str]]:
    with program("DEMO", "--listen", f"127.0.0.1:{port}", *arguments) as process:
        eventually(lambda: requests.get(f"http://127.0.0.1:{port}/health").ok)
        yield process


@contextlib.contextmanager
def nginx(folder: Path, first: int, second: int) -> Iterator[str]:
    """Runs the sample's nginx before the replicas on these ports, and gives the endpoint's URL."""
    port, site = free_port(), (SAMPLES / "nginx.conf").read_text()
    for sample, real in {8080: port, 8081: first, 8082: second}.items():
        site = site.replace(f":{sample}", f":{real}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder / kind};" for kind in kinds)
    main = f"daemon off; pid {folder}/pid; events {{}}"
    (folder / "nginx.conf").write_text(f"{main} http {{ access_log off; {paths}\n{site} }}")
    with program("NGINX_PROGRAM", "-e", "stderr", "-c", folder / "nginx.conf"):
        eventually(lambda: requests.get(f"http://127.0.0.1:{port}/").status_code)
        yield f"http://127.0.0.1:{port}/api"


def total(port: int, series: str) -> float:
    """The sum of the samples on a replica's page of metrics whose line starts with `series`."""
    lines = requests.get(f"http://127.0.0.1:{port}/metrics").text.splitlines()
    return sum(float(line.rpartition(" ")[2]) for line in lines if line.startswith(series))
