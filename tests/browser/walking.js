// What a visitor sees of the page, and what they can act on. Run in each tab before its own scripts.
window.walking = (() => {
  function* nodes(root = document.body) {
    for (const node of root.children) {
      if (node.matches("style, script, link") || getComputedStyle(node).display == "none") continue;
      yield node;
      yield* nodes(node.shadowRoot ?? node);
    }
  }
  const above = (node) => node.parentElement ?? node.getRootNode().host;
  const within = (node, selector) => node && (node.matches(selector) ? node : within(above(node), selector));
  const rounded = (key, value) => {
    if (ArrayBuffer.isView(value)) return Array.from(value);
    return typeof value == "number" ? +value.toPrecision(5) : value;
  };
  const digest = (text) => [...text].reduce((sum, letter) => (31 * sum + letter.charCodeAt(0)) | 0, 0);

  function* facts(node) {
    const own = [...node.childNodes].filter((each) => each.nodeType == Node.TEXT_NODE);
    const text = own.map((each) => each.textContent).join("").trim();
    if (text && !node.matches("option, textarea")) yield text;
    if (node.matches("input, textarea")) yield `value ${node.type == "checkbox" ? node.checked : node.value}`;
    if (node.matches("select")) yield `menu ${[...node.options].map((x) => (x.selected ? `[${x.text}]` : x.text))}`;
    if (node.matches(".noUi-handle")) yield `slider ${["min", "now", "max"].map((x) => node.getAttribute(`aria-value${x}`))}`;
    if (node.disabled) yield "disabled";
    if (node.matches(".bk-active, [aria-pressed=true]")) yield "pressed";
    if (node.matches(".stale")) yield "dimmed";
    if (node.matches(".card")) {
      const style = getComputedStyle(node);
      yield `card ${node.className.match(/view-\w+/)}: frame ${style.outlineWidth}, order ${style.order}, ${node.offsetWidth}×${node.offsetHeight}`;
    }
    if (node.matches("canvas")) yield `canvas ${node.offsetWidth}×${node.offsetHeight}`;
  }

  function* drawings() {
    for (const view of Bokeh.index.query((each) => each.model.renderers && each.frame && each.el.checkVisibility())) {
      const { name, x_range, y_range, renderers } = view.model;
      const isEmpty = !renderers.some((each) => each.data_source?.get_length()); // it keeps its last ranges
      if (!isEmpty) yield `${name} spans ${JSON.stringify([x_range.start, x_range.end, y_range.start, y_range.end].map((x) => +x.toPrecision(3)))}`;
      for (const { data_source: source, visible } of renderers) {
        if (!source?.syncable || !visible || !source.get_length()) continue; // the others follow the pointer
        const columns = Object.keys(source.data).sort();
        yield `${name} draws ${columns.map((key) => `${key} ${digest(JSON.stringify(source.data[key], rounded))}`).join(", ")}`;
      }
    }
  }

  const all = (selector) => [...nodes()].filter((node) => node.matches(selector));
  const label = (node) =>
    node.matches("button")
      ? node.ariaLabel ?? node.textContent
      : within(node, ".bk-input-group")?.querySelector("label, .bk-slider-title")?.textContent ?? "";
  const foldName = (node) => node.dataset.dock ?? label(node); // the dock and a fold both say "More"
  return {
    all,
    label,
    look: () => [...[...nodes()].flatMap((node) => [...facts(node)]), ...drawings()],
    // While one antenna fills the window, it covers all else.
    reachable: (selector) => all(selector).filter((node) => !node.disabled && (within(node, ".window") || !all(".window").length)),
    // Folds and the dock are the browser's own, and no part of the address.
    opened: () => [...all(".fold").map((x) => x.shadowRoot.querySelector(".bk-active")), ...all("[data-dock][aria-pressed=true]")].filter(Boolean).map(foldName),
    open: (names) => all("button").filter((x) => (within(x, ".fold") || x.dataset.dock) && names.includes(foldName(x)) && !x.matches(".bk-active, [aria-pressed=true]")).forEach((x) => x.click()),
  };
})();
