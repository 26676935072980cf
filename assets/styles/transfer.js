// Sends dropped files to the server, a whole drop at a time, and keeps the antenna's upload in this
// browser. A reload may reach a restarted server or another of its processes, which knows nothing.
const CHUNK = 1_000_000;
const KEPT_MS = 7 * 24 * 3600 * 1000;
const doc = Bokeh.documents[0];
const [up, kept] = ["transfer", "kept"].map((name) => doc.get_model_by_name(name));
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

function remembered(value) {
  try {
    if (value) sessionStorage.pixelsimUpload = JSON.stringify(value);
    return JSON.parse(sessionStorage.pixelsimUpload);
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

async function send(files, ...ending) {
  for (const [name, blob] of files) {
    post("file", name);
    for (let at = 0; at < blob.size; at += CHUNK) post("part", await base64(blob.slice(at, at + CHUNK)));
  }
  post("end", ...ending);
}

// A dropped file or folder as [path, file] pairs.
async function walk(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((...both) => entry.file(...both))]];
  const [reader, found] = [entry.createReader(), []];
  for (let some; (some = await new Promise((...both) => reader.readEntries(...both))).length; ) {
    for (const inner of some) found.push(...(await walk(inner)));
  }
  return found;
}

let mine = remembered().ids; // this tab's drops, oldest first

window.pixelsimDrop = (event, target) => {
  event.preventDefault();
  const chosen = [...(event.dataTransfer ?? event.target).files].map((file) => [file.name, file]);
  const entries = [...(event.dataTransfer?.items ?? [])].map((item) => item.webkitGetAsEntry());
  event.target.value = ""; // or the same name would not count as a change next time
  inTurn(async () => {
    const all = entries.some((entry) => entry?.isDirectory)
      ? (await Promise.all(entries.filter(Boolean).map(walk))).flat()
      : chosen;
    if (!all.length) return;
    const picked = all.length > 1 ? all.filter(([name]) => wanted.test(name)) : all;
    const size = picked.reduce((sum, [, file]) => sum + file.size, 0);
    post("begin", target, size, picked.length);
    if (size > limits.bytes || picked.length > limits.files) return;
    // Copies, since a file on disk may change before the next reload.
    const copy = async ([name, file]) => [name, new Blob([await file.arrayBuffer()])];
    const [files, id] = [await Promise.all(picked.map(copy)), `${Date.now()}-${Math.random()}`];
    if (target == "antenna") {
      mine.push(id);
      await store((drops) => drops.put(files, id));
    }
    await send(files, [id], null);
  });
};

// A file that misses its target would replace the page.
for (const kind of ["dragover", "drop"]) {
  document.addEventListener(kind, (event) => {
    if (event.dataTransfer.types.includes("Files")) event.preventDefault();
  });
}

// The server names the drops that make up the loaded antenna, and how to read them.
kept.properties.tags.change.connect(() => {
  const { ids } = remembered(JSON.parse(kept.tags[0]));
  const first = mine.findIndex((id) => ids.includes(id));
  for (const id of mine.splice(0, Math.max(first, 0))) store((drops) => drops.delete(id));
});

inTurn(async () => {
  const { ids, options } = remembered();
  const drops = await Promise.all(ids.map((id) => store((all) => all.get(id))));
  const whole = drops.every((drop, at) => drop || ids[at] == "example");
  post("begin", "antenna", 0, 0);
  await send(new Map(whole ? drops.filter(Boolean).flat() : []), whole ? ids : [], options);
}).then(() => store((all) => all.delete(IDBKeyRange.upperBound(`${Date.now() - KEPT_MS}`))));
