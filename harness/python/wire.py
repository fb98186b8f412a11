"""The bytes that cross between the harness and this process, as `runtime/wire.rs` defines them.

A decoded value is a bool, an int, a float, bytes, a list, or a variant. A variant is a tuple of its
position and the list of its fields. A `str` is encoded as its bytes in UTF-8.
"""

from __future__ import annotations

import io
import os
import struct
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# The variants of a reply to a call.
RETURNED = 0
SET_ASIDE = 3
TOO_LARGE = 4
NOT_LOADED = 6
RAISED = 7
REFUSED = 8
OUT_OF_TIME = 9
UNCALLABLE = 10


class Channel:
    """Where replies go. It is apart from the standard streams, which are the student's."""

    def __init__(self) -> None:
        descriptor = os.environ.get("MARKSHEET_REPLY_FD")
        self.file = open(
            int(descriptor) if descriptor else os.environ["MARKSHEET_REPLY_FILE"], "ab"
        )

    def send(self, value: object) -> None:
        self.send_encoded(encode(value))

    def send_encoded(self, encoded: bytes) -> None:
        self.file.write(encoded)
        self.file.flush()


def decode(encoded: bytes) -> Any:
    return read(io.BytesIO(encoded))


def read(stream: io.BytesIO) -> Any:
    tag, length = stream.read(1), stream.read(1)[0]
    number = int.from_bytes(stream.read(length), "little")
    match tag:
        case b"b":
            return number != 0
        case b"+":
            return number
        case b"-":
            return -number
        case b"B":
            return without_digit_limit(int, stream.read(number))
        case b"f":
            return struct.unpack("<d", number.to_bytes(8, "little"))[0]
        case b"t":
            return stream.read(number)
        case b"l":
            return [read(stream) for _ in range(number)]
        case b"v":
            return (number & 0xFFFFFFFF, [read(stream) for _ in range(number >> 32)])
    raise ValueError(f"the request has the unknown tag {tag!r}")


def encode(value: object) -> bytes:
    out = bytearray()
    write(out, value)
    return bytes(out)


def write(out: bytearray, value: object) -> None:
    match value:
        case bool():
            write_number(out, b"b", value)
        case int() if value.bit_length() > 128:
            write_bytes(out, b"B", without_digit_limit(str, value).encode())
        case int():
            write_number(out, b"-" if value < 0 else b"+", abs(value))
        case float():
            write_number(out, b"f", int.from_bytes(struct.pack("<d", value), "little"))
        case str():
            write_bytes(out, b"t", value.encode("utf-8", "surrogatepass"))
        case bytes():
            write_bytes(out, b"t", value)
        case list():
            write_number(out, b"l", len(value))
            for item in value:
                write(out, item)
        case (int(position), list(fields)):
            write_number(out, b"v", len(fields) << 32 | position)
            for field in fields:
                write(out, field)
        case _:
            raise TypeError(f"{type(value)} cannot be encoded")


def write_number(out: bytearray, tag: bytes, number: int) -> None:
    length = (number.bit_length() + 7) // 8
    out += tag + bytes([length]) + number.to_bytes(length, "little")


def write_bytes(out: bytearray, tag: bytes, data: bytes) -> None:
    write_number(out, tag, len(data))
    out += data


def without_digit_limit(convert: Callable[[Any], Any], value: object) -> Any:
    """Converts between an int and its digits, of which Python usually allows only 4,300."""
    if not hasattr(sys, "set_int_max_str_digits"):
        return convert(value)
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        return convert(value)
    finally:
        sys.set_int_max_str_digits(limit)
