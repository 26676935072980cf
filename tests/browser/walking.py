"""A visitor who acts at random, and holds the page against a new tab at the same address."""

import difflib
import re
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import Error

import pixelsim as ps
from pixelsim.formats import codebook_text, paths_bytes

from ..formats.writers import EXPORT
from .driver import PATIENCE

# What goes on in time, leaves the page, or only changes how it is looked at.
_LEFT_ALONE = re.compile(
    "Play|Pause|Run|Resume|Cancel|Stop|Go on|Place S|Download|Save|Copy|PNG|Explain|Fill the window"
    "|.* against "
)
_BUSY = re.compile(r"…$|more to come|still s")
_TYPED = ("0", "1", "2", "3", "0.4", "20", "-5", "20000")
_ROUND_TRIP = "fetch('static/js/bokeh.min.js', {method: 'HEAD', cache: 'no-store'}).then(() => 0)"
_DROP = """async (files) => {
  const dataTransfer = new DataTransfer();
  for (const [name, data] of files) dataTransfer.items.add(new File([new Uint8Array(data)], name));
  const options = { dataTransfer, bubbles: true, cancelable: true };
  document.body.dispatchEvent(new DragEvent("drop", options));
}"""


def _drops():
    paths = ps.Paths(
        [np.diag([1, -1]), np.eye(2) / 2j], [[90, 0], [70, 50]], [[90, 180], [100, 20]], [0, 1e-7]
    )
    book = ps.train_codebook(ps.builtin_antenna(3), 2)
    good = {"paths.npz": paths_bytes(paths)}, {"book.csv": codebook_text(book).encode()}, EXPORT
    return [*good, good[0] | good[1], {"photo.png": b"\x89PNG"}, {"junk.nc": b"junk"}]


class Walk:
    """`done` lists the actions so far, in words."""

    def __init__(self, visitor, seed):
        visitor.context.add_init_script(path=Path(__file__).with_suffix(".js"))
        self.visitor, self.page, self.done = visitor, visitor.page, []
        self._rng, self._drops = np.random.default_rng(seed), _drops()

    def _pick(self, options):
        return options[self._rng.integers(len(options))]

    def _control(self, selector):
        """One of the controls on show, with its label; or None."""
        found = self.page.evaluate_handle("(x) => walking.reachable(x)", selector)
        labels = found.evaluate("(nodes) => nodes.map(walking.label)")
        places = [at for at, label in enumerate(labels) if not _LEFT_ALONE.match(label)]
        if not places:
            return None, ""
        place = self._pick(places)
        return found.evaluate_handle("(nodes, at) => nodes[at]", place).as_element(), labels[place]

    def _press(self, selector="button"):
        button, label = self._control(selector)
        if button:
            button.evaluate("(node) => node.click()")
            return f"press {label}"

    def _navigate(self):
        return self._press(".bk-btn-group > button, [data-dock]")

    def _order(self):
        return self._press("[data-do]")

    def _slide(self):
        handle, label = self._control(".noUi-handle")
        if handle:
            key = self._pick(["ArrowLeft", "ArrowRight"])
            for _ in range(count := int(self._rng.integers(1, 3))):
                handle.press(key)
            return f"{key} {count} times on {label}"

    def _choose(self):
        menu, label = self._control("select")
        if menu:
            option = self._pick(menu.evaluate("(node) => [...node.options].map((x) => x.text)"))
            menu.select_option(label=option, force=True)
            return f"choose {option} as {label}"

    def _type(self):
        box, label = self._control("input[type=text], input[type=checkbox]")
        if box and box.get_attribute("type") == "checkbox":
            box.evaluate("(node) => node.click()")
            return "tick a box"
        if box:
            box.fill(text := self._pick(_TYPED), force=True)
            box.press("Enter")
            return f"type {text} as {label}"

    def _tap(self):
        table = self.visitor.data("boards", "position")
        if table and table["x"] and not self.page.evaluate("walking.all('.window').length"):
            try:
                self.visitor.click("boards", "position", row := self._pick(range(len(table["x"]))))
            except Error:
                if self.visitor.data("boards", "position"):
                    raise
                return None  # the last action was slow, and has only now left the boards
            self.page.mouse.move(0, 0)
            return f"click switch {row}"

    def _walk_in_the_room(self):
        table = self.visitor.data("room", "lift")
        if not table or self.page.evaluate("walking.all('.window').length"):
            return None
        user, place = self._pick(range(len(table["x"]))), self._rng.uniform(0, (12, 6))
        self.page.mouse.move(*self.visitor.point("room", "lift", user))
        self.page.mouse.down()
        self.page.mouse.move(*self.visitor.pixel("room", *place), steps=3)
        self.page.mouse.up()
        self.page.keyboard.press(key := self._pick([" ", "ArrowUp", "ArrowLeft"]))
        self.page.mouse.move(0, 0)
        return f"drag user {user + 1} to {place.round(1)}, and press {key!r}"

    def _undo(self):
        self.page.evaluate("document.activeElement.blur()")
        self.page.keyboard.press("Control+z")
        return "Ctrl+Z"

    def _drop(self):
        files = self._pick(self._drops)
        self.page.evaluate(_DROP, [[name, list(data)] for name, data in files.items()])
        return f"drop {', '.join(files)}"

    def step(self):
        """Do one thing, and wait until the page has taken it in."""
        weights = {self._press: 4, self._navigate: 4, self._order: 3, self._slide: 3}
        weights |= {self._choose: 3, self._type: 2, self._tap: 1, self._undo: 1, self._drop: 1}
        weights |= {self._walk_in_the_room: 6} if "channel=room" in self.page.url else {}
        actions = [action for action, weight in weights.items() for _ in range(weight)]
        while not (words := self._pick(actions)()):
            pass
        self.done.append(words)
        self._rest()

    def _rest(self):
        before, now = None, self._look(self.page)
        while now != before:
            self.page.wait_for_timeout(250)
            self.page.evaluate(_ROUND_TRIP)  # a server at work on the last action looks restful
            before, now = now, self._look(self.page)

    @staticmethod
    def _look(page):
        return [page.url.partition("?")[2], *page.evaluate("walking.look()")]

    def _given(self):
        """All that a new tab starts from."""
        return self.page.url, self.page.evaluate("sessionStorage.pixelsimUpload")

    def _new_tab(self):
        """A tab that the page opens itself gets its uploads."""
        with self.page.expect_popup() as opening:
            self.page.evaluate("void window.open(location.href)")
        tab = opening.value
        tab.on("pageerror", lambda error: self.visitor.problems.append(str(error)))
        tab.wait_for_function("window.pixelsimCopy && Bokeh.documents[0].is_idle", polling=100)
        return tab

    def compare(self):
        """Fail unless the page comes to look like a new tab."""
        deadline, given, tab = time.monotonic() + PATIENCE, self._given(), self._new_tab()
        while True:
            if self._given() != given:  # the last action was slow
                tab.close()
                given, tab = self._given(), self._new_tab()
            for page in (self.page, tab):  # such a message is about an action, not the address
                page.evaluate("walking.all('[aria-label=Dismiss]').forEach((x) => x.click())")
            tab.evaluate("(names) => walking.open(names)", self.page.evaluate("walking.opened()"))
            old, new = self._look(self.page), self._look(tab)
            if any(line.startswith("No result for these settings") for line in old):
                # The last good view stays there on purpose, dimmed. The reason must be the same.
                old, new = (
                    page.locator("[role=alert]").all_inner_texts() for page in (self.page, tab)
                )
            if old == new and not any(_BUSY.search(line) for line in old):
                tab.close()
                return
            if time.monotonic() > deadline:
                lines = difflib.unified_diff(old, new, "this tab", "a new tab", lineterm="", n=1)
                busy = [line for line in old if _BUSY.search(line)]
                raise AssertionError("\n".join([*self.done, self.page.url, *busy, *lines]))
            self.page.wait_for_timeout(300)
