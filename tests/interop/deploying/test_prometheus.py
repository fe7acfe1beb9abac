"""The demo's metrics and the manual's alerts, as a real Prometheus reads them."""

import json
import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pytest
import requests
from deployment import ROOT, SAMPLES, eventually, free_port, program, replica


@pytest.fixture(scope="module")
def port() -> Iterator[int]:
    """A demo that has seen results, errors, a batch and messages that are no request."""
    port = free_port()
    with replica(port):
        url = f"http://127.0.0.1:{port}/api"
        subtract: dict[str, Any] = {"id": 1, "method": "subtract", "params": [42, 23]}
        requests.post(url, json=[subtract, subtract, subtract | {"params": []}])
        requests.post(url, json={"id": 1, "method": 'made"up\n'})
        requests.post(url, data="{")
        requests.post(url, json=subtract, headers={"Origin": "https://elsewhere.example"})
        yield port


def promtool(*arguments: str | Path, text: str = "") -> tuple[int, str]:
    command = [os.environ["PROMTOOL"], *map(str, arguments)]
    done = subprocess.run(command, input=text, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_promtool_finds_nothing_wrong_with_the_page(port: int) -> None:
    page = requests.get(f"http://127.0.0.1:{port}/metrics").text
    assert "# TYPE rpc_server_call_duration_seconds histogram" in page
    assert promtool("check", "metrics", text=page) == (0, "")


def test_the_alerts_are_valid_and_the_page_has_the_series_that_they_read(port: int) -> None:
    status, report = promtool("check", "rules", SAMPLES / "alerts.yaml")
    assert status == 0, report
    page = requests.get(f"http://127.0.0.1:{port}/metrics").text
    names = re.findall(r"rpc_server_\w+", (SAMPLES / "alerts.yaml").read_text())
    assert names
    assert [name for name in names if not re.search(rf"^{name}\b", page, re.MULTILINE)] == []


def test_the_manual_shows_the_sample_unit_as_it_is() -> None:
    assert (SAMPLES / "shop@.service").read_text() in (ROOT / "docs/deploying.md").read_text()


def test_prometheus_scrapes_calls_by_method_and_code(port: int, tmp_path: Path) -> None:
    job = {"job_name": "shop", "static_configs": [{"targets": [f"127.0.0.1:{port}"]}]}
    settings = {"global": {"scrape_interval": "1s"}, "scrape_configs": [job]}
    (tmp_path / "prometheus.yaml").write_text(json.dumps(settings))
    address = f"127.0.0.1:{free_port()}"

    def query(expression: str, *labels: str) -> dict[tuple[str, ...], float]:
        reply = requests.get(f"http://{address}/api/v1/query", params={"query": expression})
        rows = reply.json()["data"]["result"] if reply.ok else []
        return {
            tuple(row["metric"].get(label, "") for label in labels): float(row["value"][1])
            for row in rows
        }

    with program(
        "PROMETHEUS",
        f"--config.file={tmp_path}/prometheus.yaml",
        f"--storage.tsdb.path={tmp_path}/data",
        f"--web.listen-address={address}",
    ):
        eventually(lambda: query("up == 1"))
        code = "rpc_response_status_code"
        assert query("rpc_server_call_duration_seconds_count", "rpc_method", code) == {
            ("subtract", ""): 2,
            ("subtract", "-32602"): 1,
            ("_OTHER", "-32601"): 1,
        }
        assert query("rpc_server_refusals_total", code) == {("-32700",): 1, ("-32403",): 1}
        assert query("rpc_server_batch_size_sum") == {(): 3}
        assert query("rpc_server_active_calls") == {(): 0}
        assert query("rpc_server_connections", "transport")[("http",)] >= 1
