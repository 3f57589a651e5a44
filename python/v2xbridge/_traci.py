"""The values of raw TraCI commands."""

from __future__ import annotations

import numbers
from typing import Any, NamedTuple

from . import _cosim_pb2 as pb

DOMAINS = {
    "inductionloop": 0xA0,
    "multientryexit": 0xA1,
    "trafficlight": 0xA2,
    "lane": 0xA3,
    "vehicle": 0xA4,
    "vehicletype": 0xA5,
    "route": 0xA6,
    "poi": 0xA7,
    "polygon": 0xA8,
    "junction": 0xA9,
    "edge": 0xAA,
    "simulation": 0xAB,
    "lanearea": 0xAD,
    "person": 0xAE,
}


class TraCIError(RuntimeError):
    """SUMO refused a command, or there is no live SUMO. The run can go on."""


class Byte(int):
    """An integer that TraCI wants as a signed byte."""


class UnsignedByte(int):
    """An integer that TraCI wants as an unsigned byte."""


class Point(NamedTuple):
    """A place in metres east and north."""

    x: float
    y: float


def domain_code(domain: str | int) -> int:
    if isinstance(domain, str) and domain not in DOMAINS:
        raise ValueError(f"the domain is a number or one of {', '.join(DOMAINS)}, not {domain!r}")
    return DOMAINS[domain] if isinstance(domain, str) else domain


def to_value(value: object) -> pb.App.Value:
    """A list is of strings or of Points, and any other tuple than a Point is a compound."""
    match value:
        case Byte():
            return pb.App.Value(signed_byte=value)
        case UnsignedByte():
            return pb.App.Value(unsigned_byte=value)
        case numbers.Integral():
            return pb.App.Value(integer=int(value))
        case numbers.Real():
            return pb.App.Value(number=float(value))
        case str():
            return pb.App.Value(text=value)
        case Point(x, y):
            return pb.App.Value(point=_values((float(x), float(y))))
        case tuple():
            return pb.App.Value(compound=_values(value))
        case list() if all(isinstance(item, str) for item in value):
            return pb.App.Value(texts=_values(value))
        case list() if all(isinstance(item, Point) for item in value):
            return pb.App.Value(shape=_values(value))
    raise TypeError(f"TraCI takes no {value!r}")


def _values(items: tuple[object, ...] | list[object]) -> pb.App.Values:
    return pb.App.Values(items=map(to_value, items))


def from_value(value: pb.App.Value) -> Any:
    kind = value.WhichOneof("kind")
    if kind is None:
        return None
    content = getattr(value, kind)
    if not isinstance(content, pb.App.Values):
        return content
    items = [from_value(item) for item in content.items]
    return Point(*items) if kind == "point" else tuple(items) if kind == "compound" else items
