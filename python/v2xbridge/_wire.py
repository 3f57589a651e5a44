"""The framing of the co-simulation protocol, which adapters/cosim/cosim.proto defines."""

from __future__ import annotations

import contextlib
import math
import socket

from . import _cosim_pb2 as pb

_VERSION = 1


class Disconnected(BaseException):
    """The run has ended. It is no Exception, so that an application's own handlers let it pass."""


def nanoseconds(seconds: float) -> int:
    if not 0 <= seconds < 1e9:
        raise ValueError(f"a time must be 0 s or more, and finite, not {seconds}")
    return math.floor(seconds * 1e9 + 0.5)


class Connection:
    """A peer's end of the conversation with one run."""

    def __init__(self, address: str, *capabilities: pb.Capability) -> None:
        kind, _, place = address.partition(":")
        if kind == "tcp":
            host, _, port = place.rpartition(":")
            self._socket = socket.create_connection((host.strip("[]"), int(port)))
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        else:
            self._socket = socket.socket(socket.AF_UNIX)
            self._socket.connect(place)
        self._socket.settimeout(None)
        self._reader = self._socket.makefile("rb", 1 << 16)
        self.write(pb.FromPeer(hello=pb.Hello(version=_VERSION, name="Python", capabilities=capabilities)))

    def write(self, message: pb.FromPeer) -> None:
        data = message.SerializeToString()
        try:
            self._socket.sendall(len(data).to_bytes(4, "big") + data)
        except ConnectionError:
            raise Disconnected from None

    def read(self) -> pb.ToPeer:
        """Returns the next request, or raises Disconnected if there will be none."""
        try:
            size = int.from_bytes(self._reader.read(4), "big")
            data = self._reader.read(size)
        except ConnectionError:
            raise Disconnected from None
        if size == 0 or len(data) < size:
            raise Disconnected
        message = pb.ToPeer.FromString(data)
        if message.WhichOneof("kind") in ("finish", "failure"):
            raise Disconnected
        return message

    def fail(self, cause: str) -> None:
        """Ends the run as failed."""
        with contextlib.suppress(Disconnected):
            self.write(pb.FromPeer(failure=pb.Failure(cause=cause.encode(errors="replace").decode())))

    def close(self) -> None:
        self._reader.close()
        self._socket.close()
