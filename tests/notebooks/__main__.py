"""`make tutorial`: run the notebooks, and write them with their pictures into docs/tutorial."""

import base64
import io
import tempfile
from pathlib import Path

from PIL import Image

from ..support import ROOT
from .running import NOTEBOOKS, Kernel

FOLDER = ROOT / "docs" / "tutorial"


def page(kernel, notebook):
    pictures = 0
    for kind, source, outputs in kernel.run_notebook(notebook):
        yield f"```python\n{source}\n```" if kind == "code" else source.replace("../docs/", "../")
        shown = [x["data"] for x in outputs if x["kind"] == "execute_result"]
        if any("application/vnd.holoviews_exec.v0+json" in data for data in shown):
            yield "*The notebook shows an interactive plot here.*"
            continue
        printed = "".join(x.get("text", "") for x in outputs)
        if text := (printed + "".join(x["text/plain"] for x in shown)).strip("\n"):
            yield f"```text\n{text}\n```"
        for data in filter(None, (x.get("data", {}).get("image/png") for x in outputs)):
            name = f"{notebook.stem}-{(pictures := pictures + 1)}.png"
            picture = Image.open(io.BytesIO(base64.b64decode(data))).convert("RGB")
            picture.quantize(128).save(FOLDER / name, optimize=True)
            yield f"![The plot of the cell above]({name})"
    yield f"This page is [a notebook](../../notebooks/{notebook.name}) that you can run."


FOLDER.mkdir(exist_ok=True)
with tempfile.TemporaryDirectory() as folder, Kernel(Path(folder)) as kernel:
    for notebook in NOTEBOOKS:
        (FOLDER / f"{notebook.stem}.md").write_text("\n\n".join(page(kernel, notebook)) + "\n")
