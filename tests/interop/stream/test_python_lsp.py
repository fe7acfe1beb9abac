"""python-lsp-jsonrpc, the transport of the Python language server, over stdio."""

import os
import queue
import subprocess
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pytest
from pylsp_jsonrpc.endpoint import Endpoint
from pylsp_jsonrpc.exceptions import JsonRpcException
from pylsp_jsonrpc.streams import JsonRpcStreamReader, JsonRpcStreamWriter


@dataclass
class Link:
    endpoint: Any
    events: "queue.Queue[Any]"


@pytest.fixture
def link() -> Iterator[Link]:
    command = [os.environ["STDIO"], "--content-length"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:
        events: queue.Queue[Any] = queue.Queue()
        writer = JsonRpcStreamWriter(server.stdin)
        ids = iter(range(1000))
        endpoint = Endpoint({"countdown.tick": events.put}, writer.write, lambda: next(ids))
        reader = JsonRpcStreamReader(server.stdout)
        listening = threading.Thread(target=reader.listen, args=[endpoint.consume])
        listening.start()
        yield Link(endpoint, events)
        writer.close()
        assert server.wait() == 0
        listening.join()


def test_calls_with_text_beyond_ascii(link: Link) -> None:
    assert link.endpoint.request("words", {"text": "naïve 🦀 text"}).result() == 3


def test_a_method_name_with_an_escaped_slash_is_found(link: Link) -> None:
    assert link.endpoint.request("tool/sleep", {"millis": 1}).result() == 1


def test_an_error_is_raised_with_its_code(link: Link) -> None:
    with pytest.raises(JsonRpcException) as raised:
        link.endpoint.request("words", {"text": 7}).result()
    assert raised.value.code == -32602


def test_a_cancelled_call_is_answered_as_such(link: Link) -> None:
    call = link.endpoint.request("tool/sleep", {"millis": 50_000})
    # The library's own `call.cancel()` sends this too, but then cannot take the answer.
    link.endpoint.notify("$/cancelRequest", {"id": 0})
    with pytest.raises(JsonRpcException) as raised:
        call.result()
    assert raised.value.code == -32800
    assert link.endpoint.request("ping").result() == "PONG"


def test_events_arrive_as_notifications(link: Link) -> None:
    subscription = link.endpoint.request("countdown.start", {"from": 3}).result()
    for result in [3, 2, 1]:
        assert link.events.get() == {"subscription": subscription, "result": result}
