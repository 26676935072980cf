// Sends dropped files to the server, a whole drop at a time, and saves the files that it sends.
// Uploads and the study are kept in this browser: a reload may reach a restarted server or another
// of its processes, which knows nothing.
const PART_MS = 300; // well within the silence that counts as a lost connection
const [LEAST, MOST] = [8_000, 1_000_000]; // bytes in a part
const KEPT_MS = 7 * 24 * 3600 * 1000;
const doc = Bokeh.documents[0];
const names = ["transfer", "heard", "kept", "parcel", "lead"];
const [up, heard, kept, parcel, lead] = names.map((name) => doc.get_model_by_name(name));
const wanted = new RegExp(limits.wanted, "i");

let [sent, queue] = [0, Promise.resolve()];
const post = (...message) => (up.tags = [++sent, ...message]);
const inTurn = (work) => (queue = queue.then(work).catch((error) => post("failed", `${error}`)));
const settled = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

// Storage may be full or forbidden. An upload then still works, but does not survive a reload.
async function store(use) {
  try {
    const opening = indexedDB.open("pixelsim");
    opening.onupgradeneeded = () => opening.result.createObjectStore("drops");
    const database = await settled(opening);
    const request = use(database.transaction("drops", "readwrite").objectStore("drops"));
    return await settled(request).finally(() => database.close());
  } catch {
    return undefined;
  }
}

function remembered(value, key = "pixelsimUpload") {
  try {
    if (value) sessionStorage[key] = JSON.stringify(value);
    return JSON.parse(sessionStorage[key]);
  } catch {
    return { ids: [], options: {} };
  }
}

const base64 = (blob) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(blob);
  });

// One file on its way: how large its next part may be, and its progress once it takes a while.
class Passage {
  constructor(words, total) {
    Object.assign(this, { words, total, done: 0, size: 4 * LEAST });
    this.began = this.last = performance.now();
    this.note = Object.assign(document.createElement("p"), { className: "passage" });
  }

  advance(bytes) {
    const now = performance.now();
    const fits = Math.min((bytes * PART_MS) / (now - this.last + 1), 2 * this.size, MOST);
    if (bytes == this.size) this.size = Math.round(Math.max(fits, LEAST));
    [this.last, this.done] = [now, this.done + bytes];
    this.note.textContent = `${this.words}… ${Math.floor((100 * this.done) / this.total)}%`;
    if (this.done >= this.total) this.note.remove();
    else if (now - this.began > 2 * PART_MS && this.words && !this.note.isConnected) notes.append(this.note);
  }
}
const notes = document.body.appendChild(document.createElement("div"));
notes.ariaLive = "polite";
notes.style.cssText = `position: fixed; z-index: 999; right: 1rem; bottom: 1rem; padding: 0 1rem;
  border-radius: 0.5rem; background: #24364b; color: white; font: 600 1.1rem system-ui, sans-serif;`;

let arrived;
heard.properties.tags.change.connect(() => arrived?.());

async function send(files, ...ending) {
  const passage = new Passage("Uploading", [...files].reduce((sum, [, blob]) => sum + blob.size, 0));
  for (const [name, blob] of files) {
    post("file", name);
    for (let at = 0; at < blob.size; ) {
      const part = blob.slice(at, (at += passage.size));
      const text = await base64(part);
      await new Promise((resume) => ((arrived = resume), post("part", text)));
      passage.advance(part.size);
    }
  }
  post("end", ...ending);
}

// The copy before goes only once the new one is stored.
let keeping = Promise.resolve();
function keepStudy(name, bytes) {
  keeping = keeping.then(async () => {
    const [before, id] = [remembered(null, "pixelsimStudy").ids, `${Date.now()}-${Math.random()}`];
    const files = [[name, await bytes]];
    await store((drops) => drops.put(files, id));
    remembered({ ids: files[0][1].byteLength ? [id] : [], name }, "pixelsimStudy");
    for (const old of before) store((drops) => drops.delete(old));
  });
}

// The server announces a file with an empty part.
let incoming;
parcel.properties.tags.change.connect(async () => {
  const [, name, total, text] = parcel.tags;
  const keeps = name.startsWith("kept: ");
  if (!text) incoming = { parts: [], passage: new Passage(keeps ? "" : `Downloading ${name}`, total) };
  const { parts, passage } = incoming;
  parts.push(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)));
  passage.advance(parts.at(-1).length);
  // Not from within the server's patch, whose changes Bokeh does not send back.
  setTimeout(() => post("more", passage.done, passage.size));
  if (passage.done < total) return;
  const unpacked = new Blob(parts).stream().pipeThrough(new DecompressionStream("deflate"));
  if (keeps) return keepStudy(name, new Response(unpacked).arrayBuffer());
  const href = URL.createObjectURL(await new Response(unpacked).blob());
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});

// A dropped file or folder as [path, file] pairs.
async function walk(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...both) => entry.file(...both))]];
  const [reader, found] = [entry.createReader(), []];
  for (let some; (some = await new Promise((...both) => reader.readEntries(...both))).length; ) {
    for (const inner of some) found.push(...(await walk(inner)));
  }
  return found;
}

const blobs = (files) => files.map(([name, bytes]) => [name, new Blob([bytes])]);
let mine = remembered().ids; // this tab's drops, oldest first

window.pixelsimDrop = (event) => {
  event.preventDefault();
  const chosen = [...(event.dataTransfer ?? event.target).files].map((file) => [file.name, file]);
  const entries = [...(event.dataTransfer?.items ?? [])].map((item) => item.webkitGetAsEntry());
  if (event.target.files) event.target.value = ""; // or the same name would not count as a change next time
  inTurn(async () => {
    const all = entries.some((entry) => entry?.isDirectory)
      ? (await Promise.all(entries.filter(Boolean).map(walk))).flat()
      : chosen;
    if (!all.length) return;
    const picked = all.length > 1 ? all.filter(([name]) => wanted.test(name)) : all;
    const size = picked.reduce((sum, [, file]) => sum + file.size, 0);
    post("begin", "antenna", size, picked.length);
    if (size > limits.bytes || picked.length > limits.files) return;
    // Bytes, since a file on disk may change before the next reload, and WebKit cannot always
    // store a Blob.
    const copy = async ([name, file]) => [name, await file.arrayBuffer()];
    const [files, id] = [await Promise.all(picked.map(copy)), `${Date.now()}-${Math.random()}`];
    // A study is kept apart, by `keepStudy`.
    if (!files.every(([name]) => /\.nc$/i.test(name))) {
      mine.push(id);
      await store((drops) => drops.put(files, id));
    }
    await send(blobs(files), [id], null);
  });
};

// The whole page takes a drop. The server tells what each file is.
const hasFiles = (event) => event.dataTransfer.types.includes("Files");
document.addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
document.addEventListener("drop", (event) => {
  if (hasFiles(event) && !event.defaultPrevented) window.pixelsimDrop(event);
});

// The Import card is at the foot of its tab, which may yet have to be built.
function scrollToImport(tries = 100) {
  const isCard = (view) => view.model.css_classes?.includes("import") && view.el.checkVisibility();
  const card = Bokeh.index.query_one(isCard);
  if (card && doc.is_idle) card.el.scrollIntoView({ block: "center" });
  else if (tries) setTimeout(scrollToImport, 200, tries - 1);
}

// The server names the tab where a drop went.
lead.properties.tags.change.connect(() =>
  setTimeout(() => {
    const [number, tab] = lead.tags;
    doc.get_model_by_name("orders").tags = [`tab=${tab}`, `drop ${number}`];
    post("led");
    if (tab == "antenna") scrollToImport();
  }),
);

// The server names the drops that are in use, and how to read them. It reads drops in turn, so it
// is done with all before the last of these.
kept.properties.tags.change.connect(() => {
  const { ids } = remembered(JSON.parse(kept.tags[0]));
  const last = mine.findLastIndex((id) => ids.includes(id));
  const unused = mine.filter((id, at) => at < last && !ids.includes(id));
  mine = mine.filter((id) => !unused.includes(id));
  for (const id of unused) store((drops) => drops.delete(id));
});

inTurn(async () => {
  const { ids, options } = remembered();
  const [found, files] = [[], []];
  for (const id of ids) {
    const drop = id == "example" ? [] : await store((all) => all.get(id));
    if (!drop) continue;
    found.push(id);
    files.push(...drop.map(([name, bytes]) => [`${id}/${name}`, bytes]));
  }
  post("begin", "antenna", 0, 0);
  await send(blobs(files), found, options);
  for (const id of remembered(null, "pixelsimStudy").ids) {
    const files = await store((all) => all.get(id));
    if (!files) continue;
    post("begin", "study", 0, 0);
    await send(blobs(files), [], null);
  }
}).then(() => store((all) => all.delete(IDBKeyRange.upperBound(`${Date.now() - KEPT_MS}`))));
