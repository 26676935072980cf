"""Shortcuts in Bokeh's own bookkeeping, which is most of the time that a new tab takes.

A model has about a hundred properties, and we set a handful. Bokeh works out and checks the default
of each of the others anew, whenever it builds, walks or sends a model. The pages stay the same, as
tests/dashboard/test_shortcuts.py checks. A Bokeh that we have not tried is left alone.
"""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module
from typing import Any

import bokeh
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.wrappers import PropertyValueDict, PropertyValueList
from bokeh.model import Model, util

TRIED = "3.9."
_SMALL_BYTES = 8192
_CONTAINERS = (PropertyValueList, PropertyValueDict)
_PLAIN = (bool, int, float, str, type(None))


def _remembering_defaults(real: Callable[..., Any]) -> Callable[..., Any]:
    constants: dict[tuple[type, str], Any] = {}
    empties: dict[tuple[type, str], Any] = {}  # each model needs a list or a dict of its own

    def get_default(descriptor: Any, model: Any) -> Any:
        key, own = (type(model), descriptor.name), model._unstable_default_values
        if model.themed_values() or descriptor.name in own:
            return real(descriptor, model)
        if key in constants:
            return constants[key]
        if key in empties:
            value = own[descriptor.name] = empties[key]()
            value._register_owner(model, descriptor)
            return value
        value = real(descriptor, model)
        if descriptor.name not in own and isinstance(value, _PLAIN):
            constants[key] = value
        elif descriptor.name in own and type(value) in _CONTAINERS and not value:
            empties[key] = type(value)
        return value

    return get_default


def _remembering_stability(real: Callable[..., bool]) -> Callable[..., bool]:
    known: dict[tuple[type, str], bool] = {}

    def has_unstable_default(descriptor: Any, model: Any) -> bool:
        if (key := (type(model), descriptor.name)) not in known:
            known[key] = real(descriptor, model)
        return known[key]

    return has_unstable_default


def _is_bare(value: Any) -> bool:
    return isinstance(value, _PLAIN) or (isinstance(value, _CONTAINERS) and not value)


def _held(model: Any) -> dict[str, Any]:
    """What a model has of its own. Any other property has a constant, which refers to no model."""
    return model._unstable_default_values | model._property_values


def _walking_what_is_held(real: Callable[..., None]) -> Callable[..., None]:
    def visit(value: Any, visitor: Callable[[Any], None]) -> None:
        if not isinstance(value, HasProps) or value.themed_values():
            return real(value, visitor)
        referring = value.properties_with_refs()
        for name, held in _held(value).items():
            if name in referring and name != "data" and not _is_bare(held):  # our data is numbers
                util.visit_value_and_its_immediate_references(held, visitor)

    return visit


def _sending_what_is_held(real: Callable[..., Any]) -> Callable[..., Any]:
    def query(model: Any, wanted: Callable[[Any], bool], **options: bool) -> Any:
        if (
            options.get("include_defaults", True)
            or options.get("include_undefined")
            or model.themed_values()
        ):
            return real(model, wanted, **options)
        # A list or a dict that is still its default is not sent.
        made = (n for n, v in model._unstable_default_values.items() if not hasattr(v, "_owners"))
        names = {*made, *model._property_values}
        descriptors = (model.lookup(n) for n in model.properties(_with_props=True) if n in names)
        return {each.name: each.get_value(model) for each in descriptors if wanted(each)}

    return query


def _sending_in_one_part(real: Any) -> Any:
    class Sender(real):
        """Bokeh would list all of a page's models for each message, and send each array apart."""

        def __init__(self, *, references: set[Model]) -> None:
            super().__init__()
            self._sent = references

        def get_ref(self, value: Any) -> Any:
            sent = isinstance(value, Model) and value in self._sent
            return value.ref if sent else super().get_ref(value)

        def has_ref(self, value: Any) -> bool:
            return self.get_ref(value) is not None

        def _encode_bytes(self, data: bytes | memoryview) -> Any:
            self._deferred = memoryview(data).nbytes > _SMALL_BYTES
            return super()._encode_bytes(data)

    return Sender


SHORTCUTS: list[tuple[Any, str, Callable[[Any], Any]]] = [
    (PropertyDescriptor, "_get_default", _remembering_defaults),
    (PropertyDescriptor, "has_unstable_default", _remembering_stability),
    (util, "visit_immediate_value_references", _walking_what_is_held),
    (HasProps, "query_properties_with_values", _sending_what_is_held),
    (import_module("bokeh.protocol.messages.patch_doc"), "Serializer", _sending_in_one_part),
]


def take_shortcuts() -> None:
    """For this whole process. Call it once."""
    for owner, name, wrap in SHORTCUTS if bokeh.__version__.startswith(TRIED) else ():
        setattr(owner, name, wrap(getattr(owner, name)))
