"""Python clients call the demo over HTTP, each with its default settings."""

from collections.abc import Iterator
from typing import Any

import jsonrpclib
import pytest
from bitcoinrpc.authproxy import AuthServiceProxy, JSONRPCException
from tinyrpc import RPCClient
from tinyrpc.protocols.jsonrpc import JSONRPCError, JSONRPCProtocol
from tinyrpc.transports.http import HttpPostClientTransport

import demo


@pytest.fixture(scope="module")
def url() -> Iterator[str]:
    with demo.running() as address:
        yield address


def product_names(url: str) -> list[str]:
    return [product["name"] for product in jsonrpclib.ServerProxy(url).products.list()]


def test_jsonrpclib_calls_by_position_and_by_name(url: str) -> None:
    server = jsonrpclib.ServerProxy(url)
    assert server.subtract(42, 23) == server.subtract(subtrahend=23, minuend=42) == 19


def test_jsonrpclib_raises_the_methods_error(url: str) -> None:
    with pytest.raises(jsonrpclib.AppError, match="4004"):
        jsonrpclib.ServerProxy(url).products.get(99)


def test_jsonrpclib_notifies(url: str) -> None:
    jsonrpclib.ServerProxy(url)._notify.products.create("jsonrpclib", 1)
    assert "jsonrpclib" in product_names(url)


def test_jsonrpclib_pairs_a_batch_by_position(url: str) -> None:
    batch = jsonrpclib.MultiCall(jsonrpclib.ServerProxy(url))
    for number in range(300):
        batch.subtract(number, 0)
        batch._notify.ping()
    assert list(batch()) == list(range(300))


@pytest.fixture
def tinyrpc(url: str) -> Any:
    return RPCClient(JSONRPCProtocol(), HttpPostClientTransport(url))


def test_tinyrpc_calls_by_position_and_by_name(tinyrpc: Any) -> None:
    server = tinyrpc.get_proxy()
    assert server.subtract(42, 23) == server.subtract(subtrahend=23, minuend=42) == 19


def test_tinyrpc_raises_the_methods_error(tinyrpc: Any) -> None:
    with pytest.raises(JSONRPCError, match="There is no product 99"):
        tinyrpc.call("products.get", [99], {})


def test_tinyrpc_notifies(tinyrpc: Any, url: str) -> None:
    tinyrpc.call("products.create", ["tinyrpc", 1], {}, one_way=True)
    assert "tinyrpc" in product_names(url)


def test_tinyrpc_pairs_a_batch_by_position(tinyrpc: Any) -> None:
    replies = tinyrpc.batch_call([("subtract", [number, 0], {}) for number in range(300)])
    assert [reply.result for reply in replies] == list(range(300))


@pytest.fixture
def bitcoinrpc(url: str) -> Any:
    """It does not start without a user and a password, which the demo ignores."""
    return AuthServiceProxy(url.replace("://", "://user:password@"))


def test_bitcoinrpc_calls_twice_on_one_connection(bitcoinrpc: Any) -> None:
    assert bitcoinrpc.subtract(42, 23) == 19
    assert bitcoinrpc.products.get(1)["name"] == "Espresso cup"


def test_bitcoinrpc_raises_the_methods_error(bitcoinrpc: Any) -> None:
    with pytest.raises(JSONRPCException, match="4004"):
        bitcoinrpc.products.get(99)
