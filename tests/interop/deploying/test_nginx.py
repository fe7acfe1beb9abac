"""Two replicas of the demo behind the manual's nginx."""

import contextlib
import http.client
import json
import signal
from pathlib import Path
from urllib.parse import urlsplit

from deployment import PATIENCE, eventually, free_port, nginx, program, replica, total

CALLS = "rpc_server_call_duration_seconds_count"


def wait_for_load(port: int) -> None:
    before = total(port, CALLS)
    eventually(lambda: total(port, CALLS) > before + 500)


def test_replicas_are_replaced_one_by_one_under_load_and_no_call_fails(tmp_path: Path) -> None:
    ports = free_port(), free_port()
    with contextlib.ExitStack() as stack:
        replicas = {port: stack.enter_context(replica(port)) for port in ports}
        url = stack.enter_context(nginx(tmp_path, *ports))
        script = Path(__file__).with_name("subtract.lua")
        load = ("-t1", "-c32", "-d5m", f"--timeout={PATIENCE}s", "-s", script, url)
        wrk = stack.enter_context(program("WRK", *load))
        for port in ports * 2:
            wait_for_load(port)
            replicas[port].terminate()
            assert replicas[port].wait(PATIENCE) == 0
            replicas[port] = stack.enter_context(replica(port))
            wait_for_load(port)
        wrk.send_signal(signal.SIGINT)
        outcome = json.loads(wrk.communicate()[0].splitlines()[-1])
    print(outcome)
    assert outcome["failed"] == 0
    assert outcome["calls"] > 4000


def test_the_rate_limit_is_each_clients_whatever_it_claims_to_forward(tmp_path: Path) -> None:
    settings = tmp_path / "settings.yaml"
    settings.write_text("trust_proxies: [127.0.0.1]\nrate_limit: {calls: 1, period: 1h}")
    port = free_port()
    with replica(port, "--config", settings), nginx(tmp_path, port, port) as url:

        def code(source: str, claimed: str) -> int | None:
            proxy = http.client.HTTPConnection(urlsplit(url).netloc, source_address=(source, 0))
            with contextlib.closing(proxy):
                headers = {"X-Forwarded-For": claimed}
                proxy.request("POST", "/api", '{"id":1,"method":"ping"}', headers)
                error = json.load(proxy.getresponse()).get("error")
            return int(error["code"]) if error else None

        assert code("127.0.0.2", "192.0.2.1") is None
        assert code("127.0.0.2", "192.0.2.2") == -32429
        assert code("127.0.0.3", "127.0.0.2") is None
