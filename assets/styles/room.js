// Moves the users of dashboard/views/room.py by pointer, finger and keys. Runs once for the page.
const STEP_M = 0.1;
const PATIENCE_MS = 5000; // for an answer that a lost connection has swallowed
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

class Room {
  user = 0;
  grip = null; // from the pointer to the user's place, while it is dragged
  wanted = new Map(); // the places that have yet to be sent, by user
  moves = 0;
  waiting = null;

  constructor(plot, element) {
    const sources = plot.renderers.map((each) => each.data_source);
    for (const name of ["users", "held", "walls"]) this[name] = sources.find((each) => each.name == name);
    Object.assign(this, { plot, element });
    this.users.properties.tags.change.connect(() => this.users.tags[0] == this.moves && this.answered());
    this.users.properties.data.change.connect(() => this.rest());
  }

  placeOf(user) {
    return [this.users.data.x[user], this.users.data.y[user]];
  }

  // The place under a pointer, and how many meters a pixel is.
  under({ clientX, clientY }) {
    const view = Bokeh.index.find_one(this.plot);
    const [box, { x_scale, y_scale }] = [view.el.getBoundingClientRect(), view.frame];
    const place = [x_scale.invert(clientX - box.left), y_scale.invert(clientY - box.top)];
    return [place, x_scale.invert(1) - x_scale.invert(0)];
  }

  // The user within reach of a pointer, or -1.
  near(pointer, pixels) {
    const [[x, y], meters] = this.under(pointer);
    const away = this.users.data.x.map((_, k) => Math.hypot(this.users.data.x[k] - x, this.users.data.y[k] - y));
    return Math.min(...away) < pixels * meters ? away.indexOf(Math.min(...away)) : -1;
  }

  hold([x, y]) {
    const { color, text } = this.users.data;
    this.place = [x, y];
    this.held.data = { x: [x], y: [y], color: [color[this.user]], text: [text[this.user]] };
  }

  // Once the server has caught up, only the keyboard's user stays marked.
  rest() {
    if (this.grip || this.waiting || !this.users.get_length()) return;
    this.user = Math.min(this.user, this.users.get_length() - 1);
    this.place = this.placeOf(this.user);
    if (this.element.matches(":focus")) this.hold(this.place);
    else if (this.held.get_length()) this.held.data = { x: [], y: [], color: [], text: [] };
  }

  move(place) {
    const size = [this.walls.data.width[0], this.walls.data.height[0]];
    this.hold(place.map((each, axis) => +Math.max(0, Math.min(each, size[axis])).toFixed(2)));
    this.wanted.set(this.user, this.place);
    if (!this.waiting) this.answered();
  }

  answered() {
    clearTimeout(this.waiting);
    this.waiting = null;
    const [next] = this.wanted;
    if (!next) return this.rest();
    this.wanted.delete(next[0]);
    this.waiting = setTimeout(() => this.answered(), PATIENCE_MS);
    this.plot.tags = [++this.moves, next[0], ...next[1]];
  }
}

const rooms = new WeakMap();
function roomOf(event) {
  const element = event.composedPath().find((node) => node.dataset?.room);
  if (!element) return null;
  const plot = Bokeh.documents[0].get_model_by_id(element.dataset.room);
  if (!rooms.has(plot)) rooms.set(plot, new Room(plot, element));
  return Object.assign(rooms.get(plot), { element });
}

const reach = (event) => (event.pointerType == "mouse" ? 18 : 30);
let dragged = null;
document.addEventListener("pointerdown", (event) => {
  const room = event.button || dragged ? null : roomOf(event);
  const user = room?.near(event, reach(event)) ?? -1;
  if (user < 0) return;
  const [[x, y], [ownX, ownY]] = [room.under(event)[0], room.placeOf(user)];
  Object.assign(room, { user, grip: [ownX - x, ownY - y] }).hold([ownX, ownY]);
  dragged = { room, pointer: event.pointerId };
}, true);

document.addEventListener("pointermove", (event) => {
  if (dragged?.pointer == event.pointerId) {
    const { room } = dragged;
    return room.move(room.under(event)[0].map((each, axis) => each + room.grip[axis]));
  }
  const room = roomOf(event);
  if (room) room.element.style.cursor = room.near(event, reach(event)) < 0 ? "" : "grab";
}, true);

for (const name of ["pointerup", "pointercancel"]) {
  document.addEventListener(name, (event) => {
    if (dragged?.pointer != event.pointerId) return;
    Object.assign(dragged.room, { grip: null }).rest();
    dragged = null;
  }, true);
}

// A finger on a user drags it, and anywhere else it scrolls the page.
document.addEventListener("touchstart", (event) => dragged && event.preventDefault(), { capture: true, passive: false });

document.addEventListener("keydown", (event) => {
  const room = event.ctrlKey || event.metaKey || event.altKey ? null : roomOf(event);
  if (!room || !(event.key in ARROWS || [" ", "Enter"].includes(event.key))) return;
  event.preventDefault();
  if (event.key in ARROWS) {
    const step = event.shiftKey ? 10 * STEP_M : STEP_M;
    return room.move(room.place.map((each, axis) => each + step * ARROWS[event.key][axis]));
  }
  room.user = (room.user + 1) % room.users.get_length();
  room.hold(room.wanted.get(room.user) ?? room.placeOf(room.user));
});

for (const name of ["focusin", "focusout"]) {
  document.addEventListener(name, (event) => {
    const room = roomOf(event);
    if (room) queueMicrotask(() => room.rest());
  });
}
