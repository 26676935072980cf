// Shortcuts in BokehJS, for a page that only ever gets new data.
const doc = Bokeh.documents[0];

// At each change that may move something, Bokeh would lay out and paint the whole page. In the
// middle of a message, glyphs have only part of their new data, and once at its end is enough.
const rootView = Bokeh.index.roots.find((view) => view.el.classList.contains("page"));
const applyPatch = doc.apply_json_patch.bind(doc);
doc.apply_json_patch = (...patch) => {
  let moved = false;
  rootView.invalidate_layout = () => (moved = true);
  try {
    applyPatch(...patch);
  } finally {
    delete rootView.invalidate_layout;
    if (moved) setTimeout(() => rootView.invalidate_layout());
  }
};

// Bokeh keeps four more copies of each glyph up to date: selected, unselected, muted and thinned.
// No plot of ours has a tool that shows them, and they take a third of a repaint.
const renderer = Bokeh.Models.GlyphRenderer.prototype.default_view.prototype;
const setData = renderer.set_data;
const steps = ["set_data", "set_visuals", "after_visuals", "after_lazy_visuals", "map_data"];
const idle = Object.fromEntries(steps.map((name) => [name, () => {}]));
renderer.set_data = function (...rest) {
  if (this.decimated) { // they have had their first data
    for (const kind of ["selection", "nonselection", "muted", "decimated"]) {
      Object.assign(this[`${kind}_glyph`], idle);
    }
  }
  return setData.apply(this, rest);
};
