"""A gRPC stream on which each message that is sent waits for one that is received."""

import queue
from collections.abc import Callable
from typing import Any

import grpc

Exchange = Callable[[bytes], bytes | None]  #: Gives None once the stream has ended.
Metadata = tuple[tuple[str, str], ...]


def _threaded(channel: Any, path: str, metadata: Metadata) -> Exchange:
    outgoing: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
    incoming = channel.stream_stream(path)(iter(outgoing.get, None), metadata=metadata)

    def exchange(message: bytes) -> bytes | None:
        outgoing.put(message)
        try:
            return bytes(next(incoming))
        except (StopIteration, grpc.RpcError):
            outgoing.put(None)
            return None

    return exchange


def _direct(channel: Any, path: str, metadata: Metadata) -> Exchange:
    from grpc._cython import cygrpc
    send, receive = cygrpc.SendMessageOperation, cygrpc.ReceiveMessageOperation
    # A call lasts for as long as it has a batch under way, as that for the status is until the end.
    batches = (((cygrpc.SendInitialMetadataOperation(metadata, 0),), None),
               ((cygrpc.ReceiveInitialMetadataOperation(0),), None),
               ((cygrpc.ReceiveStatusOnClientOperation(0),), None))
    call = channel._channel.segregated_call(0, path.encode(), None, None, metadata, None, batches)
    operate, next_event = call.operate, call.next_event
    tag = object()

    def exchange(message: bytes) -> bytes | None:
        reply = receive(0)
        if not operate((send(message, 0), reply), tag):
            return None
        while next_event().tag is not tag:
            pass
        received: bytes | None = reply.message()
        return received

    return exchange


def open_lockstep(channel: Any, path: str, metadata: Metadata) -> Exchange:
    """grpcio's public streams pass each message between three threads, which takes most of an event's time.

    The layer under them does not, so it is used wherever it still has the shape that is known here.
    """
    try:
        return _direct(channel, path, metadata)
    except (ImportError, AttributeError, TypeError):
        return _threaded(channel, path, metadata)
