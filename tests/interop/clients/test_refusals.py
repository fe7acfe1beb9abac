"""A refusal reaches a client that is still sending, as its status and with its body."""

import json
import os
import subprocess
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from functools import partial

import httpx
import pytest

import demo

MIB = 2**20
Headers = dict[str, str]
Reply = tuple[int, bytes]


@pytest.fixture(scope="module")
def url(tmp_path_factory: pytest.TempPathFactory) -> Iterator[str]:
    settings = tmp_path_factory.mktemp("refusals") / "settings.yaml"
    settings.write_text("security: {clients_tokens: [sesame]}")
    with demo.running("--config", str(settings)) as address:
        yield address


def with_curl(version: str, url: str, headers: Headers, body: bytes) -> Reply:
    lines = [f"-H{name}: {value}" for name, value in ({"Expect": ""} | headers).items()]
    options = ["-sS", version, "--expect100-timeout", "0.2", "-w%{http_code}"]
    options += ["--data-binary", "@-"]
    command = [os.environ["CURL"], *options, *lines, url]
    output = subprocess.run(command, input=body, stdout=subprocess.PIPE, check=True).stdout
    return int(output[-3:]), output[:-3]


def with_httpx(http2: bool, url: str, headers: Headers, body: bytes) -> Reply:
    with httpx.Client(http1=not http2, http2=http2, timeout=60) as client:
        reply = client.post(url, headers=headers, content=body)
        return reply.status_code, reply.content


def with_urllib(url: str, headers: Headers, body: bytes) -> Reply:
    with pytest.raises(urllib.error.HTTPError) as refusal:
        urllib.request.urlopen(urllib.request.Request(url, body, headers))
    return refusal.value.code, refusal.value.read()


CLIENTS: dict[str, Callable[[str, Headers, bytes], Reply]] = {
    "curl": partial(with_curl, "--http1.1"),
    "curl over HTTP/2": partial(with_curl, "--http2-prior-knowledge"),
    "httpx": partial(with_httpx, False),
    "httpx over HTTP/2": partial(with_httpx, True),
    "urllib": with_urllib,
}


@pytest.mark.parametrize("client", CLIENTS)
@pytest.mark.parametrize("expect", [{}, {"Expect": "100-continue"}], ids=["at once", "expecting"])
def test_a_refusal_arrives(url: str, client: str, expect: Headers) -> None:
    token = {"Authorization": "Bearer sesame"}
    for headers, size, verdict in [({}, 8 * MIB, (401, -32401)), (token, 20 * MIB, (413, -32002))]:
        status, body = CLIENTS[client](url, headers | expect, b" " * size)
        assert (status, json.loads(body)["error"]["code"]) == verdict
