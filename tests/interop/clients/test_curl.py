"""The curl lines that the demo prints and that the manual shows."""

import json
import re
import subprocess
from pathlib import Path

import demo


def shell(line: str) -> str:
    return subprocess.run(line, shell=True, check=True, capture_output=True, text=True).stdout


def test_the_line_that_the_demo_prints_works() -> None:
    with demo.process() as server:
        line = next(line for line in server.stdout or () if line.startswith("Try: "))
        assert json.loads(shell(line.removeprefix("Try: ")))["result"] == 19


def test_create_then_activate_answers_as_the_manual_shows() -> None:
    page = (Path(__file__).parents[3] / "docs/batches.md").read_text()
    [(line, reply)] = re.findall(r"^\$ (curl .*)\n(.*)$", page, re.MULTILINE)
    with demo.running() as url:
        assert shell(line.replace("127.0.0.1:8080/api", url)) == reply
