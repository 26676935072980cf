"""A user's function as bytes, for a worker that has neither the notebook nor the user's files."""

from __future__ import annotations

import io
import marshal
import sys
import threading
from collections.abc import Callable
from functools import cached_property, lru_cache
from types import CodeType
from typing import Any

import cloudpickle

from .fingerprint import Fingerprint, is_users

_CACHED_FUNCTION = type(lru_cache(len))
_registry = threading.Lock()  # cloudpickle's list of modules that go by value is global


def _with_cache(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _is_users_cache(value: Any) -> bool:
    if not isinstance(value, _CACHED_FUNCTION):
        return False
    file = getattr(sys.modules.get(value.__module__), "__file__", None)
    return file is None or is_users(file)


class _Packer(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # some versions of cloudpickle drop the file's name
            return marshal.loads, (marshal.dumps(value),)
        if _is_users_cache(value):  # it would go by its name, which a worker does not know
            return _with_cache, (value.__wrapped__, value.cache_parameters())
        if isinstance(value, cached_property):  # it holds a lock before Python 3.12
            return cached_property, (value.func,), {"attrname": value.attrname}
        return super().reducer_override(value)


def pack(function: Callable[..., Any]) -> bytes:
    """The function with its helpers and the values that it reads now, for `pickle.loads`."""
    with _registry:
        listed = cloudpickle.list_registry_pickle_by_value()
        found = Fingerprint(function).modules
        modules = [module for module in found if module.__name__ in sys.modules.keys() - listed]
        try:
            for module in modules:
                cloudpickle.register_pickle_by_value(module)
            _Packer(buffer := io.BytesIO()).dump(function)
            return buffer.getvalue()
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
