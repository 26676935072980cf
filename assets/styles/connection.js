// Without the server, controls would move and the numbers would not. So the page dims, says so,
// and reloads once the server answers: the address holds the whole view.
const SILENCE_MS = 2200; // the server beats three times in this long
const RETRY_MS = 1000;
const LARGEST_MESSAGE = 2_000_000; // bytes, with room to spare
const doc = Bokeh.documents[0];
const page = document.querySelector(".page");

const banner = document.createElement("p");
banner.id = "connection-lost";
banner.role = "alert";
banner.textContent =
  "Connection to the server lost: these results may be out of date. Reconnecting…";
banner.style.cssText = `position: fixed; z-index: 1000; inset: 1rem 0 auto; margin: auto;
  width: fit-content; max-width: 85%; padding: 0.8rem 1.3rem; border-radius: 0.5rem;
  background: #a33f00; color: white; font: 600 1.25rem system-ui, sans-serif;`;

let [closed, beats, timer, retrying] = [false, 0, null, false];
const pause = (ms) => new Promise((resume) => setTimeout(resume, ms));

function show(lost) {
  if (lost == banner.isConnected) return;
  lost ? document.body.append(banner) : banner.remove();
  page.inert = lost;
  page.style.opacity = lost ? 0.3 : "";
  if (lost && !retrying) retry();
}

// Any large file will do. Asking for the page itself would start a session each time.
const file = document.querySelector('script[src*="bokeh"]').src.split("?")[0];

async function serverAnswers() {
  const options = { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(2000) };
  // A browser keeps six connections, which may all be dead; a reload would hang on one of them.
  const ask = (_, turn) => fetch(`${file}?${turn}`, options).then((reply) => reply.ok, () => false);
  return (await Promise.all(Array.from({ length: 6 }, ask))).every(Boolean);
}

// A browser tells nothing of a message that is half there, so on a slow line silence proves
// nothing. The socket is dead only if it stays silent while a new one carries more than any message.
async function staysSilent() {
  const [before, waited] = [beats, pause(SILENCE_MS)];
  try {
    for (let bytes = 0; bytes < LARGEST_MESSAGE && beats == before && !closed; ) {
      const reader = (await fetch(file, { cache: "no-store" })).body.getReader();
      for (let part; beats == before && !(part = await reader.read()).done; ) bytes += part.value.length;
      reader.cancel();
    }
  } catch {
    return false;
  }
  await waited;
  return beats == before;
}

async function retry() {
  retrying = true;
  while (banner.isConnected) {
    await pause(RETRY_MS);
    if (!(await serverAnswers())) continue;
    // A server that was only busy or far away speaks again, and the session is worth keeping.
    const lost = closed || (banner.isConnected && (await staysSilent()));
    if (lost && (await serverAnswers()) && banner.isConnected) return location.reload();
  }
  retrying = false;
}

function beat() {
  beats += 1;
  clearTimeout(timer);
  show(closed);
  // In two steps, so that beats which queued up behind a long paint count first.
  timer = setTimeout(() => (timer = setTimeout(show, 150, true)), SILENCE_MS);
}

// Any message is a sign of life, since the heartbeat may queue behind many.
const applyPatch = doc.apply_json_patch.bind(doc);
doc.apply_json_patch = (...patch) => (beat(), applyPatch(...patch));
doc.on_event("connection_lost", () => show((closed = true)));
beat();
