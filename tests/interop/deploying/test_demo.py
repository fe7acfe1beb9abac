"""What the demo does for whoever runs it."""

import json
import signal
import socket

import pytest
import requests
from deployment import PATIENCE, eventually, free_port, replica


def test_a_long_reply_is_compressed_for_a_client_that_accepts_it() -> None:
    port = free_port()
    with replica(port):
        url, call = f"http://127.0.0.1:{port}/api", '{"id":1,"method":"rpc.discover"}'
        plain = requests.post(url, data=call, headers={"Accept-Encoding": "identity"})
        packed = requests.post(url, data=call, headers={"Accept-Encoding": "gzip"})
    assert "Content-Encoding" not in plain.headers
    assert packed.headers["Content-Encoding"] == "gzip"
    assert int(packed.headers["Content-Length"]) < len(plain.content) / 2
    assert packed.content == plain.content


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_lets_the_call_finish_and_the_exit_status_is_0(stop: signal.Signals) -> None:
    port, call = free_port(), b'{"id":1,"method":"subtract","params":[42,23]}'

    def is_closed() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) != 0

    with replica(port) as demo, socket.create_connection(("127.0.0.1", port), PATIENCE) as client:
        head = f"Host: shop\r\nExpect: 100-continue\r\nContent-Length: {len(call)}"
        client.sendall(f"POST /api HTTP/1.1\r\n{head}\r\n\r\n".encode())
        with client.makefile("rb") as replies:
            assert b" 100 " in replies.readline()
            demo.send_signal(stop)
            eventually(is_closed)
            client.sendall(call)
            assert json.loads(replies.read().rpartition(b"\r\n\r\n")[2])["result"] == 19
        client.close()
        assert demo.wait(PATIENCE) == 0
