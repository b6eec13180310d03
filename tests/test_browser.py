import shutil
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

import bassym as bs
from bassym.views.course import lessons
from tests.lab import bassym_lab, running_lab
from tests.support import unavailable

PATIENCE = 120_000


@contextmanager
def laptop_page(height=800):
    browser_path = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser_path is None:
        unavailable("there is no chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=["--disable-quic"])
        page = browser.new_page(viewport={"width": 1280, "height": height})
        page.set_default_timeout(PATIENCE)
        yield page
        browser.close()


def run_lesson(page, url, token, name):
    page.goto(f"{url}lab/tree/{name}?reset&token={token}")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
    )
    page.evaluate(
        "async () => { await window.jupyterapp.commands.execute('notebook:run-all-cells') }"
    )


@pytest.mark.slow
def test_a_slider_moves_one_figure_in_jupyterlab(tmp_path):
    with (
        laptop_page(height=4000) as page,
        running_lab(bassym_lab(sys.executable, "-m", "bassym"), tmp_path) as (url, token),
    ):
        run_lesson(page, url, token, lessons()[0].name)
        panel = page.locator(".bassym-panel")
        expect(panel).to_contain_text("T = 4.125", timeout=PATIENCE)
        before = panel.locator("img").screenshot()

        slider = panel.locator(".widget-slider", has_text="exponent γ")
        slider.locator(".noUi-handle").focus()
        for _ in range(20):
            page.keyboard.press("ArrowRight", delay=40)
        assert float(slider.locator(".widget-readout").inner_text()) == pytest.approx(3)
        last = bs.solve(bs.power_law(gamma=3)).peak().time
        expect(panel).to_contain_text(f"T = {last:.3f}", timeout=PATIENCE)

        pictures = page.locator(".jp-Cell", has=panel).locator("img")
        expect(pictures).to_have_count(1)
        assert pictures.screenshot() != before
        expect(panel.get_by_role("alert")).to_have_count(0)
        errors = "[data-mime-type$='jupyter.stderr'], [data-mime-type$='jupyter.error']"
        expect(page.locator(errors)).to_have_count(0)


@pytest.mark.slow
def test_a_model_s_panel_in_jupyterlab(tmp_path):
    with (
        laptop_page(height=6000) as page,
        running_lab(bassym_lab(sys.executable, "-m", "bassym"), tmp_path) as (url, token),
    ):
        run_lesson(page, url, token, "11-your-own-model.ipynb")
        panel, network = page.locator(".bassym-panel"), bs.power_law()

        def expect_the_peak_for(delta):
            peak = bs.models.churn.solve(network, until=40, delta=delta).peak("user")
            expect(panel).to_contain_text(f"user at {peak.time:.3f}", timeout=PATIENCE)

        expect_the_peak_for(0.1)
        before = panel.locator("img").screenshot()
        panel.get_by_role("button", name="Pin curve").click()
        panel.locator(".widget-slider", has_text="delta").locator(".noUi-handle").focus()
        for _ in range(10):
            page.keyboard.press("ArrowRight", delay=40)
        expect_the_peak_for(0.11)
        assert panel.locator("img").screenshot() != before
        panel.get_by_text("Python", exact=True).click()
        expect(panel).to_contain_text("delta=0.11")
        expect(panel.get_by_role("alert")).to_have_count(0)
        errors = "[data-mime-type$='jupyter.stderr'], [data-mime-type$='jupyter.error'], mjx-merror"
        expect(page.locator(errors)).to_have_count(0)
