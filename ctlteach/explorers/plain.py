"""Values as plain JSON and back. Only the classes that the caller lists are ever built."""

import base64
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

Kinds = Mapping[str, type]


def kinds_among(things: Iterable[Any]) -> Kinds:
    return {kind.__name__: kind for kind in things if isinstance(kind, type) and is_dataclass(kind)}


def to_plain(value: Any, kinds: Kinds, roughly: bool = False) -> Any:
    """A TypeError if the value has no plain form.

    To be drawn, it will do `roughly`: a subclass becomes its listed base, and what is left,
    such as the function behind a handle, None.
    """

    def each(parts: Iterable[Any]) -> list[Any]:
        return [to_plain(part, kinds, roughly) for part in parts]

    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not np.isfinite(value):
        return {"float": repr(value)}
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, complex):
        return {"complex": each((value.real, value.imag))}
    if isinstance(value, tuple):
        return each(value)
    if isinstance(value, list | range):
        return {"list": each(value)}
    if isinstance(value, Mapping):
        return {"dict": each(value.items())}
    for kind in type(value).__mro__[: None if roughly else 1]:
        if kinds.get(kind.__name__) is kind and is_dataclass(kind):
            names = [field.name for field in fields(kind) if field.init]
            parts = each(getattr(value, name) for name in names)
            return {"class": kind.__name__, "fields": dict(zip(names, parts, strict=True))}
    if hasattr(value, "__array__"):
        array = np.asarray(value)
        array = array.astype("<c16" if np.iscomplexobj(array) else "<f8")
        data = base64.b64encode(array.tobytes()).decode()
        return {"array": data, "shape": list(array.shape), "imaginary": np.iscomplexobj(array)}
    if roughly:
        return None
    raise TypeError(f"A {type(value).__name__} cannot be kept.")


def from_plain(data: Any, kinds: Kinds) -> Any:
    match data:
        case list():
            return tuple(from_plain(part, kinds) for part in data)
        case {"float": text}:
            return float(text)
        case {"complex": parts}:
            return complex(*from_plain(parts, kinds))
        case {"list": parts}:
            return list(from_plain(parts, kinds))
        case {"dict": pairs}:
            return dict(from_plain(pairs, kinds))
        case {"class": name, "fields": parts}:
            return kinds[name](**{key: from_plain(part, kinds) for key, part in parts.items()})
        case {"array": text, "shape": shape, "imaginary": imaginary}:
            flat = np.frombuffer(base64.b64decode(text), "<c16" if imaginary else "<f8")
            return flat.reshape(shape).copy()
        case dict():
            raise ValueError("This is not a kept value.")
    return data
