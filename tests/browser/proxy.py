"""A TCP proxy on loopback, to take the network away from a page."""

import socket
import threading
from contextlib import suppress


class Proxy:
    def __init__(self, port, target):
        self._listener = socket.create_server(("127.0.0.1", port))
        self._target, self._sockets, self._dead, self._up = target, [], set(), True
        self._flowing = threading.Event()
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
                for pair in ((client, server), (server, client)):
                    threading.Thread(target=self._pump, args=pair, daemon=True).start()

    def _pump(self, source, sink):
        with suppress(OSError):
            while data := source.recv(65536):
                self._flowing.wait()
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

    def stall(self):
        """Hold the bytes back, as a busy network does."""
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
