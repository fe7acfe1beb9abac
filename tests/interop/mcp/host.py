"""Uses the toolbox through the official Python client, in whichever major version is installed.

Usage: host.py URL [TOKEN] | host.py PROGRAM. It prints what it saw, as JSON.
"""

import asyncio
import contextlib
import importlib
import json
import sys
from collections.abc import AsyncIterator
from importlib.metadata import version
from typing import Any

# The two versions have different types, and neither is in the type checker's environment.
mcp = importlib.import_module("mcp")
stdio_client = importlib.import_module("mcp.client.stdio").stdio_client
streamable_http_client = importlib.import_module(
    "mcp.client.streamable_http"
).streamable_http_client

IS_VERSION_1 = version("mcp").startswith("1.")
httpx = importlib.import_module("httpx" if IS_VERSION_1 else "httpx2")
statuses: list[int] = []


async def note_status(response: Any) -> None:
    statuses.append(response.status_code)


@contextlib.asynccontextmanager
async def connect(place: str, token: str = "") -> AsyncIterator[tuple[Any, str]]:
    """Gives the client, and the revision that it has settled on."""
    if place.startswith("http://"):
        headers = {"Authorization": f"Bearer {token}"}
        http = httpx.AsyncClient(
            headers=headers, timeout=60, event_hooks={"response": [note_status]}
        )
        transport = streamable_http_client(place, http_client=http)
    else:
        transport = stdio_client(mcp.StdioServerParameters(command=place, args=["--stdio"]))
    if IS_VERSION_1:
        async with transport as streams, mcp.ClientSession(*streams[:2]) as session:
            yield session, (await session.initialize()).protocolVersion
    else:
        async with mcp.Client(transport) as client:
            yield client, client.protocol_version


async def call(client: Any, name: str, arguments: dict[str, Any], **options: Any) -> Any:
    result = await client.call_tool(name, arguments, **options)
    return result.model_dump(mode="json", by_alias=True, exclude_none=True)


async def progress(client: Any) -> list[Any]:
    reports: list[Any] = []

    async def note(done: float, total: float | None, message: str | None) -> None:
        reports.append([done, total, message])

    await call(client, "count", {}, progress_callback=note)
    return reports


async def cancel(client: Any) -> list[int]:
    """How many calls wait on the server, before a cancel and after it."""
    begun = asyncio.Event()

    async def note(done: float, total: float | None, message: str | None) -> None:
        begun.set()

    async def waiting() -> int:
        return int((await call(client, "waiting", {}))["structuredContent"]["result"])

    next_id = client._request_id if IS_VERSION_1 else None
    task = asyncio.create_task(call(client, "wait", {}, progress_callback=note))
    await begun.wait()
    before = await waiting()
    task.cancel()
    if IS_VERSION_1:
        # This version leaves it to its user to tell the server.
        params = mcp.types.CancelledNotificationParams(requestId=next_id)
        cancelled = mcp.types.CancelledNotification(params=params)
        await client.send_notification(mcp.types.ClientNotification(cancelled))
    while after := await waiting():
        await asyncio.sleep(0.02)
    return [before, after]


async def tour(*place: str) -> dict[str, Any]:
    tree = {"label": "root", "children": [{"label": "leaf", "children": []}]}
    async with connect(*place) as (client, revision):
        return {
            "revision": revision,
            "tools": [tool.name for tool in (await client.list_tools()).tools],
            "subtract": await call(client, "numbers_subtract", {"minuend": 42, "subtrahend": 23}),
            "tree": await call(client, "echo_tree", {"value": tree}),
            "tuple": await call(
                client, "echo_tuple", {"value": [1, "a", [True, {"x": 1, "y": 2}]]}
            ),
            "image": await call(client, "picture", {}),
            "error": await call(client, "product", {"id": 7}),
            "progress": await progress(client),
            "cancel": await cancel(client),
        }


if __name__ == "__main__":
    try:
        print(json.dumps(asyncio.run(tour(*sys.argv[1:]))))
    except Exception as error:
        print(json.dumps({"failure": repr(error), "statuses": statuses}))
