// Runs once when the page is ready. Everything here needs the browser: focus, canvas, clipboard.
const inPath = (event, key) => event.composedPath().find((node) => node.dataset?.[key]);
const model = (id) => Bokeh.documents[0].get_model_by_id(id);
const isPlot = (each) => each.type == "Plot" || each.type == "Figure"; // the second are from HoloViews

// Keys on a focused board go to the server, which moves the cursor or flips the switch.
let presses = 0;
document.addEventListener("keydown", (event) => {
  const board = inPath(event, "keys");
  const plain = !event.ctrlKey && !event.metaKey && !event.altKey;
  if (board && plain && /^(Arrow\w+|Enter|Escape| )$/.test(event.key)) {
    event.preventDefault();
    model(board.dataset.keys).tags = [event.key, ++presses];
  }
});

// Ctrl+Z works wherever the focus is, but a box that is being typed in has its own.
document.addEventListener("keydown", (event) => {
  const typing = event.composedPath()[0].matches("textarea, input[type=text]");
  if (event.key != "z" || !(event.ctrlKey || event.metaKey) || typing) return;
  event.preventDefault();
  doc.get_model_by_name("orders").tags = ["undo=", ++presses];
});

// A plot as a picture, under the title and key of its card.
function save(button) {
  const plot = Bokeh.index.find_one(model(button.dataset.save)).export("png", true).canvas;
  const heading = button.closest(".heading");
  const scale = window.devicePixelRatio;
  const canvas = document.createElement("canvas");
  const top = Math.ceil((heading.offsetHeight + 8) * scale);
  [canvas.width, canvas.height] = [plot.width, plot.height + top];
  const context = canvas.getContext("2d");
  context.fillStyle = getComputedStyle(button).getPropertyValue("--ps-card");
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(plot, 0, top);
  context.scale(scale, scale);
  context.textBaseline = "top";
  const origin = heading.getBoundingClientRect();
  for (const part of heading.querySelectorAll("h2, .keys b, .keys i")) {
    const [box, style] = [part.getBoundingClientRect(), getComputedStyle(part)];
    context.font = `${style.fontWeight} ${style.fontSize} ${style.fontFamily}`;
    context.fillStyle = style.color;
    context.fillText(part.textContent, box.left - origin.left + 6, box.top - origin.top + 6);
  }
  const link = document.createElement("a");
  link.download = heading.querySelector("h2").textContent.toLowerCase().replace(/\W+/g, "-") + ".png";
  link.href = canvas.toDataURL("image/png");
  link.click();
}

// Plain buttons in our own markup name what the server is to do.
const doc = Bokeh.documents[0];
const isCard = (node) => node.classList?.contains("card");
document.addEventListener("click", (event) => {
  const [saver, order, dock] = ["save", "do", "dock"].map((key) => inPath(event, key));
  if (saver) save(saver);
  if (order) doc.get_model_by_name("orders").tags = [order.dataset.do, ++presses];
  if (dock) showInDock(dock);
  if (inPath(event, "zoom")) zoom(event.composedPath().find(isCard));
});

function* everywhere(selector, root = document) {
  for (const node of root.querySelectorAll("*")) {
    if (node.matches(selector)) yield node;
    if (node.shadowRoot) yield* everywhere(selector, node.shadowRoot);
  }
}

// One card over the whole window, with larger text for the back row.
let zoomed = null;
function zoom(card) {
  zoomed?.removeAttribute("data-full");
  zoomed = card == zoomed ? null : card;
  zoomed?.setAttribute("data-full", "");
  document.documentElement.style.setProperty("--zoom", zoomed && innerWidth > 1000 ? 1.45 : 1);
  reportScreen();
}
document.addEventListener("keydown", (event) => {
  if (event.key != "Escape") return;
  if (zoomed) return zoom(null);
  const close = [...everywhere(".escape")].find((node) => node.checkVisibility());
  close?.shadowRoot.querySelector("button").click();
});

// A glyph takes new data in several steps. A change of layout later in the same message would paint
// it halfway, and that error would lose the rest of the message. So its plot waits for the end.
const plotOf = new WeakMap();
doc.on_change(({ model: source, attr }) => {
  if (attr != "data") return;
  for (const each of plotOf.has(source) ? [] : doc.all_models) {
    if (isPlot(each)) each.renderers.forEach((renderer) => plotOf.set(renderer.data_source, each));
  }
  const plot = plotOf.get(source);
  if (!plot || plot.hold_render) return;
  plot.setv({ hold_render: true }, { sync: false });
  setTimeout(() => plot.setv({ hold_render: false }, { sync: false }));
});

// Bokeh misses a plot's new size if it has measured the plot for another reason just before.
function fitCanvas(view) {
  const canvas = everywhere("canvas", view.el.shadowRoot).next().value;
  const off = (size) => Math.abs(canvas[size] - view.el[size]) > 1;
  if (canvas && (off("offsetWidth") || off("offsetHeight"))) view.invalidate_layout();
}
const plots = new WeakMap();
const resizes = new ResizeObserver((entries) =>
  requestAnimationFrame(() => entries.forEach(({ target }) => fitCanvas(plots.get(target)))));
function watchPlots() {
  for (const view of Bokeh.index.query((each) => isPlot(each.model) && !plots.has(each.el))) {
    plots.set(view.el, view);
    resizes.observe(view.el);
  }
}
doc.get_model_by_name("heartbeat").properties.tags.change.connect(watchPlots); // for new tabs
watchPlots();

// On a phone the sidebar shows one control at a time.
function showInDock(button) {
  for (const each of button.parentNode.children) each.ariaPressed = each == button;
  everywhere(".sidebar").next().value.dataset.docked = button.dataset.dock;
}
const firstInDock = everywhere("[data-dock]").next().value; // a single card has no dock
if (firstInDock) showInDock(firstInDock);

// A card that fills the window would stay in the way of another tab.
let lastTab = new URLSearchParams(location.search).get("tab");
window.pixelsimMoved = () => {
  const tab = new URLSearchParams(location.search).get("tab");
  if (tab != lastTab) zoom(null);
  lastTab = tab;
};

// Most of what S does happens at small S, so that gets most of its slider.
function bendSlider() {
  const slider = everywhere(".dock-switches").next().value?.shadowRoot.querySelector(".noUi-target").noUiSlider;
  if (!slider) return;
  const update = slider.updateOptions;
  slider.updateOptions = ({ range: { min, max }, ...options }, ...rest) =>
    update({ ...options, range: max > 16 ? { min, "60%": [10, 1], max } : { min, max } }, ...rest);
  slider.updateOptions({ range: slider.options.range }, false);
}
bendSlider();

// navigator.clipboard is missing on plain HTTP, which is how a classroom is served.
window.pixelsimCopy = (text) => {
  const [area, focused] = [document.createElement("textarea"), document.activeElement];
  area.value = text;
  document.body.append(area);
  area.select();
  document.execCommand("copy");
  area.remove();
  focused?.focus();
};

// The page's font follows the screen's size, and the server sizes the plots' text to match.
function reportScreen() {
  const font = parseFloat(getComputedStyle(document.documentElement).fontSize);
  doc.get_model_by_name("screen").tags = [font, matchMedia("(pointer: coarse)").matches];
}
let resizing;
window.addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(reportScreen, 200);
});
reportScreen();
