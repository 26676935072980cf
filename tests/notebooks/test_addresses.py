"""The address that `open_dashboard` prints. Colab is a stand-in, since it cannot be installed."""

import re
import sys
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest

import pixelsim as ps
from pixelsim.launching.address import Address

from ..browser.proxy import handshake
from .test_notebooks import printed


@pytest.fixture
def on_colab(monkeypatch):
    """Takes the function that answers for the browser."""

    def pretend(browser):
        def eval_js(script, ignore_result=False, timeout_sec=None):
            assert timeout_sec
            return browser(re.fullmatch(r"google\.colab\.kernel\.proxyPort\((\d+)\)", script)[1])

        shell, output = SimpleNamespace(kernel=None), SimpleNamespace(eval_js=eval_js)
        monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
        monkeypatch.setitem(sys.modules, "google.colab", SimpleNamespace(output=output))

    return pretend


@pytest.mark.long
@pytest.mark.thorough
def test_a_kernel_prints_the_address_of_a_dashboard_that_is_given_a_name(kernel):
    text = printed(kernel.run("import pixelsim as ps; page = ps.open_dashboard(seed=4)"))
    url = printed(kernel.run("print(page.url); page.close()")).strip()
    assert url.endswith("/dashboard?seed=4")
    assert url in text.split()


@pytest.mark.parametrize(
    ("variable", "base"),
    [
        ("JUPYTERHUB_SERVICE_PREFIX", "/jupyter/user/a%20b/"),
        ("JUPYTERHUB_PUBLIC_URL", "https://hub.example/user/name/"),
    ],
)
def test_a_hub_gets_its_proxy_s_address_and_what_to_do_without_one(monkeypatch, variable, base):
    monkeypatch.setenv("JUPYTERHUB_PUBLIC_URL", "")  # as a hub does that knows none
    monkeypatch.setenv(variable, base)
    address, remedy = Address(5006, "seed=4").directions().splitlines()
    assert address.endswith(f" {base}proxy/5006/dashboard?seed=4")
    assert "jupyter-server-proxy" in remedy
    assert remedy.endswith(" http://localhost:5006/dashboard?seed=4")


@pytest.mark.long
@pytest.mark.thorough
def test_colab_gets_its_proxy_s_address_and_only_that_origin_is_let_in(on_colab, capsys):
    on_colab(lambda port: f"https://{port}-mine.colab.example/")
    with ps.open_dashboard(seed=4) as page:
        port = urlsplit(page.url).port
        mine = f"https://{port}-mine.colab.example"
        assert f"{mine}/dashboard?seed=4" in capsys.readouterr().out.split()
        assert f'<iframe src="{mine}/dashboard?seed=4"' in page._repr_html_()
        assert handshake(port, f"localhost:{port}", mine) == 101
        assert handshake(port, f"localhost:{port}", mine.replace("mine", "other")) == 403


@pytest.mark.parametrize("browser", [lambda port: None, lambda port: 1 / 0], ids=["none", "error"])
def test_colab_without_an_answer_from_the_browser_says_what_to_do(on_colab, browser):
    on_colab(browser)
    assert "Run this cell on Colab's website" in Address(5006, "").directions()
