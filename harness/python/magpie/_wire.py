"""The gRPC services. Their messages are built from the program's own descriptors, so no code is generated."""

import functools
import subprocess
from typing import Any

import grpc
from google.protobuf import descriptor_pb2, message_factory

from . import _program
from .errors import Error

_OPTIONS = [
    ("grpc.enable_http_proxy", 0),
    ("grpc.max_receive_message_length", 64 << 20),
    # Each would add work to every call.
    ("grpc.enable_retries", 0),
    ("grpc.http2.bdp_probe", 0),
    ("grpc.enable_channelz", 0),
    # Otherwise a channel would inherit the back-off of an earlier one to the same port.
    ("grpc.use_local_subchannel_pool", 1),
]


@functools.cache
def _classes() -> Any:
    done = subprocess.run([_program.path(), "descriptors"], stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
    if done.returncode != 0:
        raise Error(f"{_program.path()} does not fit this package, which needs 0.3.0 or later", done.returncode)
    return message_factory.GetMessages(list(descriptor_pb2.FileDescriptorSet.FromString(done.stdout).file))


def message(name: str) -> Any:
    """The class of a message, such as "magpie.v1.Command"."""
    return _classes()[name]


def connect(address: str, authority: bytes | None = None, server_name: str | None = None) -> Any:
    """With `authority`, a certificate in PEM, it uses TLS."""
    if authority is None:
        return grpc.insecure_channel(address, _OPTIONS)
    override = [("grpc.ssl_target_name_override", server_name)] if server_name else []
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(authority), [*_OPTIONS, *override])


def method(channel: Any, path: str, request: str, reply: str) -> Any:
    return channel.unary_unary(path, request_serializer=message(request).SerializeToString,
                               response_deserializer=message(reply).FromString)
