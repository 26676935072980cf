// Runs on each move of the pointer over the picks, the race or the boards, and on their new data.
const memory = (rows.pixelsimHover ??= { scheme: null, position: null });
const moved = cb_obj.event_name == "mousemove";

function pointedScheme() {
  if (cb_obj.origin == picks) {
    return rows.data.name.find((_, k) => rows.data.top[k] <= cb_obj.y && cb_obj.y < rows.data.bottom[k]);
  }
  const { x_scale, y_scale } = Bokeh.index.find_one(race).frame;
  const away = ends.data.name.map((_, k) =>
    Math.hypot(x_scale.compute(ends.data.x[k]) - cb_obj.sx, y_scale.compute(ends.data.y[k]) - cb_obj.sy));
  return Math.min(...away) < 15 ? ends.data.name[away.indexOf(Math.min(...away))] : null;
}

function pointedSwitch() {
  const { x, y, ring, position } = switches.data;
  return position.find((_, k) => Math.hypot(x[k] - cb_obj.x, y[k] - cb_obj.y) < ring[k]);
}

// Fill a source of the browser's own with those rows of another that pass a test.
function copy(target, source, test) {
  const kept = [...source.data.x.keys()].filter(test);
  const columns = Object.keys(target.data).map((name) => [name, kept.map((k) => source.data[name][k])]);
  if (kept.length || target.get_length()) target.data = Object.fromEntries(columns);
}

const scheme = cb_obj.event_name ? (moved && cb_obj.origin != boards ? pointedScheme() : null) : memory.scheme;
const position = cb_obj.event_name ? (moved && cb_obj.origin == boards ? pointedSwitch() : null) : memory.position;
if (cb_obj.event_name && scheme == memory.scheme && position == memory.position) return;
Object.assign(memory, { scheme, position });

const differences = new Set(rows.data.differences[rows.data.name.indexOf(scheme)]);
copy(hovered, rows, (k) => rows.data.name[k] == scheme);
for (const part of [halo, trace]) copy(part, ends, (k) => ends.data.name[k] == scheme);
copy(rings, switches, (k) => differences.has(switches.data.position[k]));
copy(outlines, cells, (k) => cells.data.position[k] == position);
