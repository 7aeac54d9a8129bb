"""A gRPC stream on which each message that is sent waits for one that is received.

grpcio passes each message of a stream between three threads, which takes several times as long as the rest of an
event. One stream on loopback needs so little of HTTP/2 (RFC 9113) that it is spoken here, on a blocking socket.
"""

import select
import socket
import struct
import time
from collections.abc import Mapping

_PREFACE = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"
_DATA, _HEADERS, _RST_STREAM, _SETTINGS, _PING, _WINDOW_UPDATE = 0, 1, 3, 4, 6, 8
_END_STREAM = _ACK = 1
_END_HEADERS = 4
_INITIAL_WINDOW_SIZE = 4
_CONNECTION, _STREAM = 0, 1
_FIRST_WINDOW = 65535
_LONGEST_FRAME = 16384

_POLL_NS = 300_000
_MOST_WAITS_WITHOUT_POLLING = 256

_FRAME_HEAD = struct.Struct(">IBI")  # The length above the type's 8 bits; the flags; the stream.
_MESSAGE_HEAD = struct.Struct(">xI")  # A byte that says it is not compressed; the length.


def _header_block(headers: Mapping[str, str]) -> bytes:
    """Literals that are not indexed, in RFC 7541's terms. A length below 127 takes one byte."""
    assert all(len(text) < 127 for pair in headers.items() for text in pair)
    return "".join(f"\0{len(name):c}{name}{len(value):c}{value}" for name, value in headers.items()).encode("ascii")


class _Poller:
    """Stays awake for a reply that is about to come, as `Link::poll` does at the other end, and for its reasons."""

    def __init__(self, connection: socket.socket) -> None:
        self._watched = select.poll()
        self._watched.register(connection, select.POLLIN)
        self._back_off = self._waits_to_skip = 0

    def poll(self) -> None:
        if self._waits_to_skip > 0:
            self._waits_to_skip -= 1
            return
        deadline = time.monotonic_ns() + _POLL_NS
        while not self._watched.poll(0):
            if time.monotonic_ns() > deadline:
                self._back_off = self._waits_to_skip = min(2 * self._back_off + 1, _MOST_WAITS_WITHOUT_POLLING)
                return
        self._back_off //= 2


class Lockstep:
    """A call of the method at `path`, without TLS."""

    def __init__(self, address: str, path: str, metadata: Mapping[str, str]) -> None:
        host, port = address.rsplit(":", 1)
        self._socket = socket.create_connection((host, int(port)))
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._poller = _Poller(self._socket)
        self._unread = b""
        self._room = {_CONNECTION: _FIRST_WINDOW, _STREAM: _FIRST_WINDOW}  # For data that is sent.
        self._initial_room = _FIRST_WINDOW
        self._unacknowledged = 0  # Of the data that was received.
        self._received = b""
        self._socket.sendall(_PREFACE)
        self._send_frame(_SETTINGS, 0, _CONNECTION, b"")
        self._send_frame(_HEADERS, _END_HEADERS, _STREAM, _header_block({
            ":method": "POST", ":scheme": "http", ":path": path, ":authority": address,
            "content-type": "application/grpc", "te": "trailers", **metadata}))

    def exchange(self, message: bytes) -> bytes | None:
        """Gives None once the stream has ended."""
        try:
            self._send_data(_MESSAGE_HEAD.pack(len(message)) + message)
            return self._receive_message()
        except (EOFError, ConnectionError):
            return None

    def _send_frame(self, kind: int, flags: int, stream: int, body: bytes) -> None:
        self._socket.sendall(_FRAME_HEAD.pack(len(body) << 8 | kind, flags, stream) + body)

    def _send_data(self, data: bytes) -> None:
        room = self._room
        while data:
            size = min(len(data), _LONGEST_FRAME, room[_CONNECTION], room[_STREAM])
            if size <= 0:
                self._receive_frame()
                continue
            self._send_frame(_DATA, 0, _STREAM, data[:size])
            data = data[size:]
            room[_CONNECTION] -= size
            room[_STREAM] -= size

    def _receive_message(self) -> bytes:
        start = _MESSAGE_HEAD.size
        while len(self._received) < start:
            self._receive_frame()
        end = start + _MESSAGE_HEAD.unpack_from(self._received)[0]
        while len(self._received) < end:
            self._receive_frame()
        message, self._received = self._received[start:end], self._received[end:]
        return message

    def _read(self, size: int) -> bytes:
        while len(self._unread) < size:
            self._poller.poll()
            if not (more := self._socket.recv(_LONGEST_FRAME)):
                raise EOFError
            self._unread += more
        data, self._unread = self._unread[:size], self._unread[size:]
        return data

    def _receive_frame(self) -> None:
        """Raises EOFError at the stream's end. No header of the server's matters, so none is decoded."""
        size_and_kind, flags, stream = _FRAME_HEAD.unpack(self._read(_FRAME_HEAD.size))
        size, kind = divmod(size_and_kind, 256)
        body = self._read(size)
        if kind == _RST_STREAM or (kind == _HEADERS and flags & _END_STREAM):
            raise EOFError
        if kind == _DATA:  # gRPC never pads it.
            self._received += body
            self._unacknowledged += size
            if self._unacknowledged > _FIRST_WINDOW // 2:
                for each in _CONNECTION, _STREAM:
                    self._send_frame(_WINDOW_UPDATE, 0, each, self._unacknowledged.to_bytes(4, "big"))
                self._unacknowledged = 0
        elif kind == _WINDOW_UPDATE:
            self._room[stream] += int.from_bytes(body, "big")
        elif kind == _SETTINGS and not flags & _ACK:
            for setting, value in struct.iter_unpack(">HI", body):
                if setting == _INITIAL_WINDOW_SIZE:
                    self._room[_STREAM] += value - self._initial_room
                    self._initial_room = value
            self._send_frame(_SETTINGS, _ACK, _CONNECTION, b"")
        elif kind == _PING and not flags & _ACK:
            self._send_frame(_PING, _ACK, _CONNECTION, body)
