"""A proxy on loopback that makes an S3 server as slow and as flaky as a real object store."""

import asyncio
import random
import re
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field

import aiohttp
from aiohttp import web
from yarl import URL

from tests.services import free_port

SLOW_DOWN = "<Error><Code>SlowDown</Code><Message>Reduce your request rate.</Message></Error>"
OF_ONE_HOP = {"connection", "transfer-encoding", "expect"}


@dataclass
class Proxy:
    upstream: str
    delay: float = 0.0
    faults: float = 0.0  # the share of requests that get a 503, or are done and lose their answer
    denies_deletes: bool = False  # as S3 does: with success, and a list of the keys that failed
    requests: list = field(default_factory=list)  # (method, path)
    rng: random.Random = field(default_factory=lambda: random.Random(1))

    async def handle(self, request):
        self.requests.append((request.method, request.path))
        if "Expect" in request.headers:
            await request.writer.write(b"HTTP/1.1 100 Continue\r\n\r\n")
        body, luck = await request.content.read(), self.rng.random()
        await asyncio.sleep(self.delay)
        if self.denies_deletes and "delete" in request.query:
            keys = re.findall(r"<Key>.*?</Key>", body.decode())
            errors = "".join(f"<Error>{key}<Code>AccessDenied</Code></Error>" for key in keys)
            return web.Response(text=f"<DeleteResult>{errors}</DeleteResult>")
        if luck < self.faults / 2:
            return web.Response(status=503, text=SLOW_DOWN)
        url = URL(self.upstream + request.raw_path, encoded=True)
        async with self.session.request(
            request.method, url, headers=_passed(request), data=body
        ) as answer:
            content = await answer.read()
        if luck < self.faults:
            request.transport.abort()
        return web.Response(status=answer.status, headers=_passed(answer), body=content)

    async def serve(self, port, ready, stop):
        server = web.ServerRunner(web.Server(self.handle, access_log=None))
        await server.setup()
        await web.TCPSite(server, "127.0.0.1", port).start()
        async with aiohttp.ClientSession(auto_decompress=False) as self.session:
            ready.set()
            await asyncio.to_thread(stop.wait)
        await server.cleanup()


def _passed(message):
    return {name: own for name, own in message.headers.items() if name.lower() not in OF_ONE_HOP}


@contextmanager
def proxied(variables, **behaviour):
    """From the variables of `s3_server`: the proxy, and the variables that lead through it."""
    proxy, port = Proxy(variables["AWS_ENDPOINT_URL"], **behaviour), free_port()
    ready, stop = threading.Event(), threading.Event()
    thread = threading.Thread(target=lambda: asyncio.run(proxy.serve(port, ready, stop)))
    thread.start()
    try:
        assert ready.wait(30)
        yield proxy, variables | {"AWS_ENDPOINT_URL": f"http://127.0.0.1:{port}"}
    finally:
        stop.set()
        thread.join()
