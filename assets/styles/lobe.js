// Projects the faces of dashboard/views/lobe.py, far ones first. A drag turns them.
const view = (faces.pixelsimView ??= { yaw: 2.2, pitch: 0.4 });
if (cb_obj.event_name === "panstart") view.start = [view.yaw, view.pitch];
if (cb_obj.event_name === "pan" && view.start) {
  view.yaw = view.start[0] + cb_obj.delta_x / 90;
  view.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, view.start[1] + cb_obj.delta_y / 90));
}
const [cosYaw, sinYaw] = [Math.cos(view.yaw), Math.sin(view.yaw)];
const [cosPitch, sinPitch] = [Math.cos(view.pitch), Math.sin(view.pitch)];
const data = faces.data;
const projected = Array.from(data.color, (color, row) => {
  const face = { color, alpha: data.alpha[row], xs: [], ys: [], depth: 0 };
  for (const corner of [0, 1, 2, 3]) {
    const [x, y, z] = ["x", "y", "z"].map((axis) => data[axis + corner][row]);
    const away = x * sinYaw + y * cosYaw;
    face.xs.push(x * cosYaw - y * sinYaw);
    face.ys.push(z * cosPitch + away * sinPitch);
    face.depth += away * cosPitch - z * sinPitch;
  }
  return face;
});
projected.sort((first, second) => second.depth - first.depth);
drawn.data = Object.fromEntries(
  ["xs", "ys", "color", "alpha"].map((name) => [name, projected.map((face) => face[name])]),
);
