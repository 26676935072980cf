import psutil
import pytest
from playwright.sync_api import expect

import pixelsim as ps
from pixelsim.studies import Study, paper_studies, run_study, summarize
from pixelsim.studies.results import netcdf_bytes, parse_study


def test_a_study_runs_draws_and_downloads_what_the_engine_computes(visitor):
    page = visitor.open(tab="studies", snr_db=10, study_solvers="ao", seed=5).page
    page.get_by_label("Sweep").select_option(label="Transmit antennas")
    expect(page.get_by_label("Values")).to_have_value("1:4")
    page.get_by_role("button", name="More").first.click()
    visitor.type("Channels", "12")
    visitor.press("All on")
    visitor.until(lambda: "all-on" in page.url and "realizations=12" in page.url)
    visitor.press("Run")
    expect(page.get_by_text("Done: 96 of 96")).to_be_visible()

    expected = run_study(
        Study(["ao", "all-on"], {"n_tx": range(1, 5)}, ps.Scenario(snr_db=10), 12, 5)
    )
    summary = summarize(expected)

    def drawn(plot):
        return visitor.column(plot, "tip", "y")

    visitor.until(lambda: drawn("study-means") == pytest.approx(summary["mean"].values.ravel()))
    page.get_by_label("Details at").select_option(label="Transmitters = 1")
    visitor.until(lambda: drawn("study-cost") == pytest.approx(summary["mean"].values[:, 0]))
    assert visitor.column("study-spread", "tip", "x") == pytest.approx(
        summary["outage"].values[:, 0]
    )
    page.mouse.move(*visitor.point("study-means", "tip", 0))
    expect(page.get_by_text("bit/s/Hz over 12 channels")).to_be_visible()
    assert "All on, TX switch 1: on 100%" in visitor.data("study-shares", "tip")["tip"]
    saved = parse_study("study.nc", visitor.download(page.get_by_text("Download NetCDF")))
    assert saved["rate"].equals(expected["rate"])
    assert visitor.download(page.get_by_text("Download CSV")).count(b"\n") == 97

    visitor.wait_for("sessionStorage.pixelsimStudy?.includes('at rest')")
    page.reload()
    expect(page.get_by_text("Done: 96 of 96")).to_be_visible()
    visitor.until(lambda: drawn("study-means") == pytest.approx(summary["mean"].values.ravel()))


def test_it_opens_with_a_result_and_each_figure_of_the_paper_is_one_click(visitor):
    elsewhere = {"antenna": "2x2", "channel": "cdl-a", "bandwidth_hz": 2e7, "n_tx": 3, "starts": 1}
    page = visitor.open(tab="studies", realizations=2, study_axis2="n_rx", **elsewhere).page
    visitor.until(lambda: len(visitor.column("study-means", "tip", "y")) == 42)
    expect(visitor.card("Mean rate")).to_be_in_viewport(ratio=0.99)
    page.get_by_role("button", name="More").first.click()
    visitor.press("Rate against S")
    expect(page.get_by_text("Done: 132 of 132")).to_be_visible()
    expect(page.get_by_text("5×5 board · Channel: Rich scattering · S = 1 to 6")).to_be_visible()
    expected = run_study(paper_studies(ps.Scenario(), 2)["switches"]).mean("realization")
    visitor.press("States against S")
    expect(visitor.card("Mean states")).to_be_visible()
    for name, values in (("States", expected["evaluations"]), ("Rate", expected["rate"])):
        visitor.press(name)
        wanted = pytest.approx(sorted(values.values.ravel()))
        visitor.until(
            lambda wanted=wanted: sorted(visitor.column("study-means", "tip", "y")) == wanted
        )


def test_results_arrive_until_canceled_and_an_endless_study_is_refused(visitor, server):
    page = visitor.open(
        tab="studies", switches=20, solver="fast", budget=0.01, realizations=2000
    ).page
    visitor.press("Run")
    expect(page.locator(".message[role=alert]")).to_contain_text("cannot tabulate S = 20")
    page.get_by_role("button", name="More").first.click()
    visitor.press("Exact")
    visitor.until(lambda: "study_solvers=ao" in page.url)
    visitor.press("Run")
    visitor.until(lambda: len(visitor.column("study-means", "tip", "y")) == 35)
    visitor.wait_for("sessionStorage.pixelsimStudy?.includes('running')")
    page.reload()
    expect(page.get_by_text("Running:")).to_be_visible()
    before = page.get_by_text("Running:").inner_text()
    visitor.until(lambda: page.get_by_text("Running:").inner_text() != before)
    workers = [
        child
        for child in psutil.Process(server.process.pid).children()
        if "popen" in " ".join(child.cmdline())
    ]
    assert workers
    visitor.press("Cancel")
    expect(page.get_by_text("Stopped:")).to_be_visible()
    visitor.until(lambda: not any(worker.is_running() for worker in workers))


def test_a_saved_study_opens_and_its_failures_are_reported(visitor):
    singular = ps.Antenna([[9, 1, 2], [1, 1, 1], [2, 1, 1]], [[1, 0, 1], [1, 3, 0]])
    sweep = {"snr_db": [0, 5, 10], "switches": [1, 2]}
    saved = run_study(Study(["all-on", "all-off"], sweep, ps.Scenario(antenna=singular), 3))
    saved["Half <b>"] = saved["rate"] / 2
    page = visitor.open(tab="studies").page
    page.get_by_role("button", name="More").first.click()
    visitor.drop({"notes.nc": b"not a study"})
    expect(page.locator(".message[role=alert]")).to_contain_text("notes.nc: cannot be read")
    visitor.drop({"run.nc": netcdf_bytes(saved)})
    expect(page.get_by_text("all-on failed 9 of 18 times")).to_be_visible()
    expect(page.get_by_text("From run.nc. Imported antenna with 2 switches")).to_be_visible()
    page.get_by_label("Along").select_option(label="Switches per antenna, S")
    visitor.until(lambda: visitor.column("study-means", "tip", "x") == [1, 1, 2])
    page.get_by_label("SNR (dB)", exact=True).select_option("10")
    visitor.press("Half <b>")
    halves = saved["Half <b>"].sel(snr_db=10).mean("realization").values.ravel()
    wanted = pytest.approx(halves[[0, 2, 3]])
    visitor.until(lambda: visitor.column("study-means", "tip", "y") == wanted)
    visitor.wait_for("location.search.includes('Half') && sessionStorage.pixelsimStudy")
    page.reload()
    expect(page.get_by_text("From run.nc.")).to_be_visible()
    visitor.until(lambda: visitor.column("study-means", "tip", "y") == wanted)


def test_two_settings_are_swept_and_go_into_one_html_file(visitor):
    query = {"study_solvers": "ao,all-on", "realizations": 3, "channel": "cdl-a", "subcarriers": 2}
    page = visitor.open(tab="studies", **query).page
    page.get_by_label("Also vary").select_option(label="SNR (dB)")
    visitor.wait_for("location.search.includes('study_values2')")
    visitor.press("Run")
    expect(page.locator(".message[role=alert]")).to_contain_text("are both")
    page.get_by_label("Sweep").select_option(label="Bandwidth (Hz)")
    visitor.type("Over", "0,10")
    visitor.wait_for("location.search.includes('study_values2=0%2C10')")
    visitor.press("Run")
    expect(page.get_by_text("Done: 60 of 60")).to_be_visible()
    visitor.until(lambda: visitor.column("study-means", "tip", "x") == [0, 5, 10, 20, 40] * 2)
    page.get_by_label("A curve for each").select_option(label="SNR (dB)")
    page.locator(".bk-item", has_text="SNR = 10 dB").click()
    page.get_by_role("button", name="More").first.click()
    html = visitor.download(page.get_by_text("Download HTML")).decode()
    assert all(words in html for words in ("Bandwidth (MHz)", "SNR = 10 dB", "3GPP CDL-A"))
    assert visitor.download(visitor.card("Mean rate").get_by_text("PNG")).startswith(b"\x89PNG")


def test_enter_in_the_values_box_reaches_the_address(visitor):
    """Enter sends an event right behind the value, which Panel then applies without a lock."""
    page = visitor.open(tab="studies").page
    for last in range(1, 9):
        page.get_by_label("Values").fill(str(last))
        page.keyboard.press("Enter")
        visitor.wait_for(f"new URLSearchParams(location.search).get('study_values') == {last}")
