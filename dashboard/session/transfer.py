"""Files to and from the browser; transfer.js is the other end.

They go in small parts, each after the last has arrived, so that on a slow line the heartbeat and
the controls get through between them. Panel's own widgets send a file in one piece, and its
FileDropper cannot tell where one upload ends and the next begins.
"""

from __future__ import annotations

import base64
import json
import zlib
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

import panel as pn
from bokeh.models import CustomJS, Spacer

from pixelsim.formats import MAX_BYTES, MAX_FILES, WANTED, check_size

from ..widgets.parts import asset, hold, text


@dataclass
class Drop:
    """The files of one drop by relative name.

    Attributes:
        ids: What the browser keeps them under.
        options: How they were read before a reload; None for a new drop.
    """

    files: dict[str, bytes] = field(default_factory=dict)
    ids: Sequence[str] = ()
    options: Mapping[str, Any] | None = None


def packed(data: bytes) -> bytes:
    """A file as `Transfer.send` takes it."""
    return zlib.compress(data, 3)


class Transfer:
    """Routes drops to their targets, and sends files.

    `models` must be in the page, and `script` run on it.

    Attributes:
        open_study: Takes a dropped study's name and dataset, once it has been read.
    """

    def __init__(self, fail: Callable[[str], None]) -> None:
        self.receivers: dict[str, Callable[[Drop], None]] = {}
        self.open_study: Callable[[str, Any], None] = lambda name, dataset: None
        self._fail, self._message, self._leads = fail, "", 0
        self._target, self._size = "", 0
        self._parts: dict[str, list[bytes]] | None = None
        self._outbox: deque[tuple[str, bytes]] = deque()
        self._sent = 0
        names = "transfer", "heard", "kept", "parcel", "lead"
        self.models = [Spacer(visible=False, name=name) for name in names]
        up, self._heard, self._kept, self._parcel, self._lead = self.models
        up.on_change("tags", lambda attr, old, new: self._hear(*new))
        limits = {"bytes": MAX_BYTES, "files": MAX_FILES, "wanted": WANTED}
        self.script = CustomJS(args={"limits": limits}, code=asset("transfer.js"))

    def zone(self, prompt: str) -> pn.pane.HTML:
        """A place to drop or choose files. Like the rest of the page, it takes every kind."""
        return text(
            f'<label class="drop">{escape(prompt)}, or click to browse<input type="file" multiple '
            'title="" onchange="pixelsimDrop(event)" ondrop="pixelsimDrop(event)"></label>'
        )

    def fail(self, message: str) -> None:
        """Tell the visitor what is wrong with a drop; "" takes an older message away."""
        self._message = message
        self._fail(message)

    def lead_to(self, tab: str) -> None:
        """Have the browser open the tab where a drop went. The drop's message stays."""
        self._leads += 1
        self._lead.tags = [self._leads, tab]

    def keep(self, ids: Sequence[str], options: Mapping[str, Any]) -> None:
        """Have the browser send these drops again after a reload."""
        self._kept.tags = [json.dumps({"ids": list(ids), "options": options})]

    @property
    def busy(self) -> bool:
        """Whether a file is on its way to the browser."""
        return bool(self._outbox)

    def send(self, filename: str, data: bytes) -> None:
        """Have the browser save a `packed` file, after any that are on their way."""
        self._outbox.append((filename, data))
        if len(self._outbox) == 1:
            self._send_part(0, 0)

    def _send_part(self, start: int, size: int) -> None:
        """The browser asks for each part, at a size that suits its line, and then for the end."""
        if self._outbox and start >= len(self._outbox[0][1]):
            self._outbox.popleft()
            start = size = 0
        if self._outbox:
            (filename, data), self._sent = self._outbox[0], self._sent + 1
            part = base64.b64encode(data[start : start + size]).decode()
            self._parcel.tags = [self._sent, filename, len(data), part]

    def _hear(self, number: int, kind: str, *content: Any) -> None:
        if kind == "more":
            self._send_part(*map(int, content))
            return
        if kind == "led":
            if self._message:  # the change of tab has cleared it
                with hold():
                    self._fail(self._message)
            return
        if kind == "part":
            self._heard.tags = [number]
        try:
            if kind == "failed":
                raise ValueError(f"The browser could not read the files ({content[0]}).")
            if kind == "begin":
                self._target, self._size, self._parts = content[0], 0, {}
                check_size("The upload", *content[1:])
            elif self._parts is not None:
                self._add(self._parts, kind, *content)
        except ValueError as error:
            self._parts = None
            self.fail(str(error))

    def _add(self, parts: dict[str, list[bytes]], kind: str, *content: Any) -> None:
        if kind == "file":
            parts.pop(content[0], None)
            parts[content[0]] = []
        elif kind == "part":
            parts[next(reversed(parts))].append(part := base64.b64decode(content[0]))
            self._size += len(part)
        else:
            self._parts = None
            with hold():
                files = {name: b"".join(each) for name, each in parts.items()}
                self.receivers[self._target](Drop(files, *content))
        check_size("The upload", self._size, len(parts))
