// A kernel cannot tell whether the browser is on its machine, or whether Jupyter has a proxy. So
// the notebook's page tries each way to the server, and shows the advice if there is none.
async (name, port, path) => {
  const box = document.getElementById(name);
  const config = document.getElementById("jupyter-config-data");
  if (!box || !config) return; // not JupyterLab or Notebook 7, so the kernel's address stands
  const [advice, link, frame] = ["p", "a", "iframe"].map((tag) => box.querySelector(tag));

  async function answers(server) {
    const options = { method: "HEAD", mode: "no-cors", cache: "no-store" };
    try {
      const reply = await fetch(`${server}/static/js/bokeh.min.js`, options);
      return reply.ok || reply.type == "opaque"; // another origin's status is hidden
    } catch {
      return false;
    }
  }

  const expected = frame.getAttribute("src").slice(0, -path.length);
  const proxy = `${JSON.parse(config.textContent).baseUrl}proxy/${port}`;
  if (await answers(expected)) return;
  for (const server of [proxy, `http://localhost:${port}`]) {
    if (server != expected && (await answers(server))) {
      link.href = frame.src = server + path;
      return;
    }
  }
  advice.hidden = false;
  frame.remove();
}
