"""A broker, processes of the worker example, and a receiver of their callbacks."""

import asyncio
import base64
import contextlib
import http.server
import json
import os
import re
import subprocess
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nats
import nats.errors
from nats.aio.client import Client
from standardwebhooks import Webhook

SECRET = "whsec_" + base64.b64encode(os.urandom(32)).decode()
TOKEN = "sesame"


async def until(condition: Callable[[], object]) -> None:
    async with asyncio.timeout(90):
        while not condition():
            await asyncio.sleep(0.01)


class Receiver(http.server.ThreadingHTTPServer):
    """Keeps each delivery whose signature verifies. It refuses connections until it is started."""

    request_queue_size = 1024

    def __init__(self) -> None:
        super().__init__(("127.0.0.1", 0), Hook, bind_and_activate=False)
        self.server_bind()
        self.origin = f"http://127.0.0.1:{self.server_port}"
        self.deliveries: list[tuple[str, Any]] = []


class Hook(http.server.BaseHTTPRequestHandler):
    server: Receiver

    def do_POST(self) -> None:
        body = self.rfile.read(int(self.headers["Content-Length"]))
        response = Webhook(SECRET).verify(body, dict(self.headers))
        self.server.deliveries.append((self.headers["webhook-id"], response))
        self.send_response(204)
        self.end_headers()

    def log_message(self, format: str, *args: Any) -> None:
        pass


class Program:
    def __init__(self, log: Path, command: list[str], **environment: str) -> None:
        self.log = log
        with log.open("w") as output:
            env = os.environ | environment
            self.process = subprocess.Popen(command, env=env, stdout=output, stderr=output)

    def count(self, text: str) -> int:
        return self.log.read_text().count(text)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


class Cluster(contextlib.AsyncExitStack):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self.port = "-1"
        self.programs = 0
        self.receiver = self.enter_context(Receiver())

    def _start(self, command: list[str], **environment: str) -> Program:
        self.programs += 1
        program = Program(self.folder / f"{self.programs}.log", command, **environment)
        self.callback(program.kill)
        return program

    async def start_broker(self) -> Program:
        """Every start after the first has the same port and store."""
        options = ["-js", "-a", "127.0.0.1", "-p", self.port, "-sd", str(self.folder)]
        broker = self._start([os.environ["NATS_SERVER"], *options])
        await until(lambda: broker.count("Server is ready") or broker.count("[FTL]"))
        ports = re.findall(r"client connections on \S+:(\d+)", broker.log.read_text())
        assert ports, broker.log.read_text()
        self.port = ports[0]
        return broker

    def start_worker(self) -> Program:
        return self._start(
            [os.environ["WORKER"]],
            NATS_URL=f"127.0.0.1:{self.port}",
            CALLBACK_ORIGIN=self.receiver.origin,
            CALLBACK_SECRET=SECRET,
            API_TOKEN=TOKEN,
            RUST_LOG="debug",
        )

    def start_receiver(self) -> None:
        self.receiver.server_activate()
        threading.Thread(target=self.receiver.serve_forever, daemon=True).start()
        self.callback(self.receiver.shutdown)

    async def connect(self) -> Client:
        """Returns a client once a worker answers it."""
        url = f"nats://127.0.0.1:{self.port}"
        client = await nats.connect(url, reconnect_time_wait=1, max_reconnect_attempts=-1)
        self.push_async_callback(client.close)
        async with asyncio.timeout(60):
            while True:
                with contextlib.suppress(nats.errors.NoRespondersError):
                    await call(client, "ping", [])
                    return client
                await asyncio.sleep(0.05)


async def call(
    client: Client, method: str, params: Any, id: Any = 1, token: str = TOKEN, timeout: float = 60
) -> Any:
    message = json.dumps({"jsonrpc": "2.0", "id": id, "method": method, "params": params})
    headers = {"Authorization": f"Bearer {token}"}
    reply = await client.request("reports.rpc", message.encode(), timeout, headers=headers)
    return json.loads(reply.data)
