"""A distant server, imitated on loopback."""

import asyncio
import contextlib
import queue
import threading
from urllib.parse import urlsplit


@contextlib.contextmanager
def delayed(address, round_trip):
    """Yield an address that reaches the server on loopback with `round_trip` seconds added."""
    port = urlsplit(address).port

    async def carry(reader, writer):
        # Each chunk is timed from its own arrival, so that delays overlap as they do on a wire.
        loop = asyncio.get_running_loop()
        with contextlib.suppress(ConnectionError):
            while chunk := await reader.read(1 << 16):
                loop.call_later(round_trip / 2, write, writer, chunk)
        await asyncio.sleep(round_trip)
        writer.close()

    def write(writer, chunk):
        if not writer.is_closing():
            writer.write(chunk)

    async def connect(reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", port)
        with contextlib.suppress(asyncio.CancelledError):
            await asyncio.gather(carry(reader, far_writer), carry(far_reader, writer))

    async def serve():
        async with await asyncio.start_server(connect, "127.0.0.1", 0) as server:
            ports.put(server.sockets[0].getsockname()[1])
            await asyncio.to_thread(finished.wait)

    ports, finished = queue.Queue(), threading.Event()
    # Playwright has the main thread's event loop.
    threading.Thread(target=lambda: asyncio.run(serve()), daemon=True).start()
    try:
        yield f"http://127.0.0.1:{ports.get(timeout=10)}"
    finally:
        finished.set()
