"""Keywords as requests, and replies as arrays, in the protocol of docs/protocol.md."""

import json
import math
from collections.abc import Callable, Mapping
from io import BufferedReader
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Message = dict[str, Any]

# A smaller array is as quickly copied into the pipe as lent.
LEAST_LENT_BYTES = 2**20

_FLOAT32, _FLOAT64 = np.dtype("<f4"), np.dtype("<f8")
_encode = json.JSONEncoder(check_circular=False, separators=(",", ":")).encode
_decode = json.JSONDecoder().raw_decode


def _converted(name: str, value: Any) -> Any:
    """A keyword's value as something that JSON holds, or as an array of floats in C order."""
    if value is None or isinstance(value, (str, int)) or (isinstance(value, float) and math.isfinite(value)):
        return value
    try:
        # A tensor that carries gradients converts only without them.
        array = np.asarray(value.detach() if hasattr(value, "detach") else value)
        if array.dtype.kind == "O":
            # Such as a column of pandas, which may hold text or numbers.
            array = np.array(array.tolist())
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} does not convert to an array: {error}") from None
    kind = array.dtype.kind
    if kind == "c":
        raise ValueError(f"{name} is complex. Give real numbers: the power gain of an amplitude h is abs(h) ** 2.")
    if kind in "SU":
        return array.astype(str).tolist()
    if kind not in "biuf":
        raise ValueError(
            f"{name} is of type {type(value).__name__}, and holds more than numbers. Give an array of them."
        )
    if array.ndim == 0 and kind != "f":
        return array.item()
    return np.asarray(array, _FLOAT32 if array.dtype == _FLOAT32 else _FLOAT64, order="C")


class Request:
    """One call. It holds its arrays, so that those which it lends stay where they are until it is answered."""

    def __init__(self, call: str, keywords: Mapping[str, Any]) -> None:
        self._call = call
        self._values: Message = {}
        self._arrays: dict[str, Array] = {}
        for name, given in keywords.items():
            value = _converted(name, given)
            (self._arrays if isinstance(value, np.ndarray) else self._values)[name] = value

    def encode(self, memory: int | None) -> list[bytes | memoryview]:
        """The bytes to send. `memory` is a descriptor at which the solver can read this process's arrays."""
        listed: dict[str, Message] = {}
        small: list[bytes] = []
        large: list[memoryview] = []
        # The bytes follow in the order of the list, so the small arrays can share one write with it.
        for name, array in sorted(self._arrays.items(), key=lambda item: item[1].nbytes):
            listed[name] = {"type": "float32" if array.itemsize == 4 else "float64", "shape": array.shape}
            if array.nbytes < LEAST_LENT_BYTES:
                small.append(array.tobytes())
            elif memory is None:
                large.append(array.data.cast("B"))
            else:
                listed[name].update(fd=memory, offset=array.ctypes.data)
        header = _encode({"call": self._call, "values": self._values, "arrays": listed})
        return [b"".join([header.encode(), b"\n", *small]), *large]


def _read_part(stream: BufferedReader, part: Message, members: Message) -> int:
    """Reads the answers of consecutive scenarios straight into their place in the result, and returns their end."""
    first = part["first"]
    for name, listed in part["arrays"].items():
        count, *rest = listed["shape"]
        if first == 0:
            members[name] = np.empty((part["total"], *rest), listed["type"])
        rows = members[name][first : first + count]
        if stream.readinto(rows) < rows.nbytes:
            raise EOFError
    for name, texts in part.get("values", {}).items():
        members.setdefault(name, []).extend(texts)
    return int(first + count)


def read_replies(stream: BufferedReader, on_progress: Callable[[Message], None]) -> tuple[Message, Message]:
    """The last reply to a request, and the members of its result. Raises EOFError if the stream ends before it."""
    members: Message = {}
    while (line := stream.readline()).endswith(b"\n"):
        reply = _decode(line.decode())[0]
        if reply["type"] == "part":
            on_progress({"done": _read_part(stream, reply, members), "total": reply["total"]})
        elif reply["type"] == "progress":
            if reply["total"]:
                on_progress(reply)
        else:
            members.update(reply.get("values", ()))
            return reply, {name: np.array(own) if isinstance(own, list) else own for name, own in members.items()}
    raise EOFError
