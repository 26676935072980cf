"""A TCP proxy on loopback, to slow a page's network or take it away, and what one sends on."""

import socket
import threading
import time
from contextlib import closing, suppress
from http.client import HTTPConnection


def handshake(port, host, origin):
    """The status with which the server answers a request for a websocket."""
    headers = {
        "Host": host,
        "Origin": origin,
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
    }
    with closing(HTTPConnection("127.0.0.1", port)) as connection:
        connection.request("GET", "/dashboard/ws", headers=headers)
        return connection.getresponse().status


class Proxy:
    def __init__(self, port, target):
        self._listener = socket.create_server(("127.0.0.1", port))
        self._target, self._sockets, self._dead, self._up = target, [], set(), True
        self.bits_per_second, self._lines = None, (threading.Lock(), threading.Lock())
        self._flowing, self._only_sockets = threading.Event(), False
        self._flowing.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while client := self._listener.accept()[0]:
                try:
                    if not self._up:
                        raise ConnectionRefusedError
                    server = socket.create_connection(("127.0.0.1", self._target))
                except OSError:
                    client.close()
                    continue
                self._sockets += [client, server]
                for way in zip((client, server), (server, client), self._lines, strict=True):
                    threading.Thread(target=self._pump, args=way, daemon=True).start()

    def _pump(self, source, sink, line):
        is_socket = False
        with suppress(OSError):
            while data := source.recv(8192 if self.bits_per_second else 65536):
                is_socket |= b"upgrade: websocket" in data[:2000].lower()
                if is_socket or not self._only_sockets:
                    self._flowing.wait()
                if speed := self.bits_per_second:
                    with line:  # all connections share it, in each direction
                        time.sleep(8 * len(data) / speed)
                    time.sleep(1e-4)  # a lock is not fair by itself
                if source not in self._dead:
                    sink.sendall(data)
        if source not in self._dead:
            with suppress(OSError):
                sink.shutdown(socket.SHUT_RDWR)

    def cut(self):
        """Close every connection, as a server that ends does."""
        self._up = False
        for each in self._sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def swallow(self):
        """Lose the connections' bytes for good but leave them open, as a laptop's sleep does."""
        self._up, self._dead = False, set(self._sockets)

    def stall(self, only_sockets=False):
        """Hold the bytes back, as a busy network does, or only those of the websockets."""
        self._only_sockets = only_sockets
        self._flowing.clear()

    def mend(self):
        self._up = True
        self._flowing.set()

    def close(self):
        self.mend()
        self.cut()
        with suppress(OSError):  # wakes the thread that accepts, which frees the port
            self._listener.shutdown(socket.SHUT_RDWR)
        for each in (self._listener, *self._sockets):
            each.close()
