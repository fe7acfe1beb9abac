"""The official Python clients, over HTTP and stdio. Each version has an environment of its own."""

import json
import os
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest

TOKEN = "a-token-for-the-toolbox"
REVISIONS = {"PYTHON_MCP_1": "2025-11-25", "PYTHON_MCP_2": "2026-07-28"}


@pytest.fixture(scope="module")
def url() -> Iterator[str]:
    env = os.environ | {"TOKEN": TOKEN}
    with subprocess.Popen(os.environ["TOOLBOX"], env=env, stdout=subprocess.PIPE) as toolbox:
        assert toolbox.stdout
        yield toolbox.stdout.readline().decode().strip()
        toolbox.kill()


def tour(python: str, *place: str) -> Any:
    command = [os.environ[python], "-I", str(Path(__file__).with_name("host.py")), *place]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


@pytest.mark.parametrize("transport", ["http", "stdio"])
@pytest.mark.parametrize("python", REVISIONS)
def test_it_lists_calls_follows_and_cancels(python: str, transport: str, url: str) -> None:
    seen = tour(python, url, TOKEN) if transport == "http" else tour(python, os.environ["TOOLBOX"])
    assert "failure" not in seen
    assert seen["revision"] == REVISIONS[python]
    assert {"numbers_subtract", "hidden", "reset"} & set(seen["tools"]) == {"numbers_subtract"}
    assert seen["subtract"]["structuredContent"] == {"result": 19}
    assert seen["tree"]["structuredContent"]["children"] == [{"label": "leaf", "children": []}]
    assert seen["tuple"]["structuredContent"] == {"result": [1, "a", [True, {"x": 1, "y": 2}]]}
    image = {"type": "image", "data": "iVBORw0KGgo=", "mimeType": "image/png"}
    assert seen["image"]["content"] == [image]
    assert seen["error"]["isError"] and "structuredContent" not in seen["error"]
    assert seen["error"]["content"][0]["text"].startswith("There is no product 7")
    assert seen["progress"] == [[step, 3, f"step {step}"] for step in (1, 2, 3)]
    assert seen["cancel"] == [1, 0]


@pytest.mark.parametrize("python", REVISIONS)
def test_a_wrong_token_is_refused(python: str, url: str) -> None:
    assert set(tour(python, url, "wrong")["statuses"]) == {401}
