"""A real Jupyter kernel, and the tutorial's notebooks run in it."""

import json
import sys

from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpec

from ..support import ROOT

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))


class Kernel:
    def __init__(self, folder, python=sys.executable):
        self._manager = KernelManager(transport="ipc", ip=str(folder / "k"))
        command = [python, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        self._manager._kernel_spec = KernelSpec(argv=command, language="python")
        self._folder = folder

    def __enter__(self):
        self._manager.start_kernel(cwd=self._folder)
        self._client = self._manager.client()
        self._client.start_channels()
        self._client.wait_for_ready(timeout=180)
        return self

    def __exit__(self, *error):
        self._client.stop_channels()
        self._manager.shutdown_kernel(now=True)

    def run(self, code, interrupt_at=None):
        """A cell's outputs, each with its `kind`. An interrupt follows the first that fits."""
        outputs = []

        def note(message):
            nonlocal interrupt_at
            if message["msg_type"] not in ("status", "execute_input"):
                outputs.append(message["content"] | {"kind": message["msg_type"]})
                if interrupt_at and interrupt_at(str(message["content"])):
                    interrupt_at = self._manager.interrupt_kernel()

        self._client.execute_interactive(code, output_hook=note, timeout=600, stop_on_error=False)
        return outputs

    def run_notebook(self, path):
        """Each cell's kind, source and outputs, from an empty namespace."""
        self.run("%reset -f")
        for kind, source in cells(path):
            outputs = self.run(source) if kind == "code" else []
            faults = [x for x in outputs if x["kind"] == "error" or x.get("name") == "stderr"]
            assert not [x for x in faults if not is_about_a_first_start(x)], (source, faults)
            yield kind, source, [x for x in outputs if x not in faults]


def is_about_a_first_start(output):
    return any(words in output.get("text", "") for words in ("compiling", "font cache"))


def cells(path):
    return [(x["cell_type"], "".join(x["source"])) for x in json.loads(path.read_text())["cells"]]
