// Runs once when the page is ready. Everything here needs the browser: focus, canvas, clipboard.
const inPath = (event, key) => event.composedPath().find((node) => node.dataset?.[key]);
const model = (id) => Bokeh.documents[0].get_model_by_id(id);

// Keys on a focused board go to the server, which moves the cursor or flips the switch.
let presses = 0;
document.addEventListener("keydown", (event) => {
  const board = inPath(event, "keys");
  const plain = !event.ctrlKey && !event.metaKey && !event.altKey;
  const undo = event.key === "z" && (event.ctrlKey || event.metaKey);
  if (board && (undo || (plain && /^(Arrow\w+|Enter|Escape| )$/.test(event.key)))) {
    event.preventDefault();
    model(board.dataset.keys).tags = [undo ? "undo" : event.key, ++presses];
  }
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

document.addEventListener("click", (event) => {
  const button = inPath(event, "save");
  if (button) save(button);
});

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
const screen = Bokeh.documents[0].get_model_by_name("screen");
let resizing;
function reportFont() {
  screen.tags = [parseFloat(getComputedStyle(document.documentElement).fontSize)];
}
window.addEventListener("resize", () => {
  clearTimeout(resizing);
  resizing = setTimeout(reportFont, 200);
});
reportFont();
