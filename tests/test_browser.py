import ast
import json
import shutil
import sys
from contextlib import contextmanager

import nbformat
import pytest
from playwright.sync_api import expect, sync_playwright

import bassym as bs
from bassym.course.copies import lessons
from tests.lab import bassym_lab, running_lab
from tests.support import unavailable

pytestmark = [pytest.mark.jupyter, pytest.mark.slow]

PATIENCE = 120_000
LAPTOP = {"width": 1366, "height": 768}
IS_IDLE = (
    "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"
)
HAS_NO_KERNEL = "!window.jupyterapp.shell.currentWidget.sessionContext.session"
ERRORS = "[data-mime-type$='jupyter.stderr'], [data-mime-type$='jupyter.error'], mjx-merror"

# Each kind of panel, with all the controls and charts that it has by default.
PANELS = [
    "bs.explore(r=0.1)",
    "bs.explore(bs.barabasi_albert(2, 50))",
    "bs.explore(bs.models.rivals)",
    "bs.explore(bs.models.churn, network=bs.power_law())",
    "bs.explore_classic()",
    "bs.explore_advertising(bs.power_law())",
    "bs.explore_fit([2, 5, 11, 20, 24, 19, 9], seen=4)",
    "bs.explore_forecast()",
    "bs.explore_graph()",
    "bs.explore_spread()",
    "bs.explore_seeds(nx.florentine_families_graph(), count=6)",
]


@contextmanager
def laptop_page(height=LAPTOP["height"]):
    browser_path = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser_path is None:
        unavailable("there is no chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=browser_path, args=["--disable-quic"])
        page = browser.new_page(viewport=LAPTOP | {"height": height})
        page.set_default_timeout(PATIENCE)
        yield page
        browser.close()


@pytest.fixture
def lab(tmp_path):
    with running_lab(bassym_lab(sys.executable, "-m", "bassym"), tmp_path) as (url, token):
        yield url, token


def command(page, name):
    page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", name)


def run_lesson(page, url, token, name):
    page.goto(f"{url}lab/tree/{name}?reset&token={token}")
    page.wait_for_function(IS_IDLE)
    command(page, "notebook:run-all-cells")


def open_without_kernel(page, url, token, name):
    page.goto(f"{url}lab?reset&token={token}")
    page.wait_for_function("window.jupyterapp?.shell.currentWidget")
    page.evaluate(
        "path => window.jupyterapp.commands.execute('docmanager:open', "
        "{path, kernelPreference: {shouldStart: false, shouldReuse: false}}).then(() => null)",
        name,
    )


def panels_of_the_lessons():
    """The calls that need nothing but bassym. The others have the shapes of those in PANELS."""
    for lesson in lessons():
        for cell in nbformat.read(lesson, as_version=4).cells:
            nodes = ast.walk(ast.parse(cell.source)) if cell.cell_type == "code" else []
            for call in (node for node in nodes if isinstance(node, ast.Call)):
                names = {node.id for node in ast.walk(call) if isinstance(node, ast.Name)}
                if names == {"bs"} and ast.unparse(call.func).startswith("bs.explore"):
                    yield ast.unparse(call)


def test_no_kind_of_panel_is_left_unmeasured():
    measured = {call.removeprefix("bs.").split("(")[0] for call in PANELS}
    assert measured == {name for name in dir(bs) if name.startswith("explore")}
    assert len([*panels_of_the_lessons()]) >= 7


def test_every_panel_fits_a_laptop_and_a_file_gets_its_forecast(lab, tmp_path):
    calls = [*dict.fromkeys([*PANELS, *panels_of_the_lessons()])]
    cells = ["import networkx as nx\nimport bassym as bs", *calls]
    notebook = nbformat.read(lessons()[0], as_version=4)
    notebook.cells = [*map(nbformat.v4.new_code_cell, cells)]
    nbformat.write(notebook, tmp_path / "course" / "panels.ipynb")
    with laptop_page() as page:
        run_lesson(page, *lab, "panels.ipynb")
        room = page.locator(".jp-NotebookPanel-notebook").bounding_box()
        page.set_viewport_size(
            LAPTOP | {"height": 800 * len(cells)}
        )  # Puts every cell on the page.
        panels = page.locator(".bassym-panel")
        expect(panels.locator("img")).to_have_count(len(calls), timeout=PATIENCE)
        for call, panel in zip(calls, panels.all(), strict=True):
            size = panel.bounding_box()
            assert 300 < size["height"] <= room["height"], call
            assert size["x"] + size["width"] <= room["x"] + room["width"], call
            assert panel.evaluate("panel => panel.scrollWidth <= panel.clientWidth + 4"), call

        panel = panels.nth(calls.index("bs.explore_forecast()"))
        radios = [3, 8, 19, 40, 71, 93, 88, 60]
        rows = [f"{2001 + n};{n + 1};{sold}" for n, sold in enumerate(radios)]

        def upload(name, text):
            with page.expect_file_chooser() as chooser:
                panel.get_by_role("button", name="Upload sales").click()
            chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})

        upload("sets.csv", "\n".join(["Year;TV;Radio", *rows]))
        panel.get_by_label("column").select_option("Radio")
        outlook = bs.forecast(radios)
        expect(panel).to_contain_text(f"market = {outlook.market:.4g}", timeout=PATIENCE)
        panel.get_by_label("market").fill("500 to 600")
        panel.get_by_label("market").press("Enter")
        outlook = bs.forecast(radios, market=(500, 600))
        expect(panel).to_contain_text(f"market = {outlook.market:.4g}", timeout=PATIENCE)
        panel.get_by_role("button", name="Table").click()
        expect(panel.locator("table")).to_contain_text("2013")
        expect(panel.get_by_role("alert")).to_have_count(0)
        upload("huge.csv", "1,2\n" * 5_100_000)  # Past Jupyter's usual limit, and the reader's.
        expect(panel.get_by_role("alert")).to_contain_text("Error: huge.csv: ", timeout=PATIENCE)
        upload("notes.csv", "Nothing was sold.")
        expect(panel.get_by_role("alert")).to_contain_text("Error: notes.csv: ", timeout=PATIENCE)
        expect(page.locator(ERRORS)).to_have_count(0)


def test_every_closure_s_equations_are_typeset(lab, tmp_path):
    model = 'bs.Model({("new", "50% {off}"): bs.symbolic.contacts("50% {off}") ** 1.5})'
    calls = [f"{model}.equations(closure={name!r})" for name in ("mean-field", "pair", "ame")]
    notebook = nbformat.read(lessons()[0], as_version=4)
    notebook.cells = [*map(nbformat.v4.new_code_cell, ["import bassym as bs", *calls])]
    nbformat.write(notebook, tmp_path / "course" / "equations.ipynb")
    with laptop_page(height=3000) as page:
        run_lesson(page, *lab, "equations.ipynb")
        expect(page.locator("mjx-container")).to_have_count(len(calls), timeout=PATIENCE)
        expect(page.locator(ERRORS)).to_have_count(0)


def test_a_slider_moves_one_figure_and_the_saved_lesson_keeps_it(lab, tmp_path):
    name = lessons()[0].name
    with laptop_page(height=6000) as page:
        run_lesson(page, *lab, name)
        panel = page.locator(".bassym-panel").first
        expect(panel).to_contain_text("T = 4.125", timeout=PATIENCE)
        before = panel.locator("img").screenshot()

        slider = panel.locator(".widget-slider", has_text="exponent γ")
        slider.locator(".noUi-handle").focus()
        for _ in range(20):
            page.keyboard.press("ArrowRight", delay=40)
        assert float(slider.locator(".widget-readout").inner_text()) == pytest.approx(3)
        reading = f"T = {bs.solve(bs.power_law(gamma=3)).peak().time:.3f}"
        expect(panel).to_contain_text(reading, timeout=PATIENCE)

        still = page.locator("[class^=bassym-still]").first
        pictures = page.locator(".jp-Cell", has=still).first.locator("img:visible")
        expect(pictures).to_have_count(1)
        assert pictures.screenshot() != before
        expect(panel.get_by_role("alert")).to_have_count(0)
        expect(page.locator(ERRORS)).to_have_count(0)

        expect(still).to_contain_text(reading, timeout=PATIENCE)
        command(page, "docmanager:save")
        command(page, "kernelmenu:shutdown")
        page.wait_for_function(HAS_NO_KERNEL)
        saved = json.loads((tmp_path / "course" / name).read_text(encoding="utf-8"))
        saved["metadata"]["authors"] = []  # Breaks the signature, as in a lecturer's Jupyter.
        (tmp_path / "course" / "handed-in.ipynb").write_text(json.dumps(saved))

        for path in (name, "handed-in.ipynb"):
            open_without_kernel(page, *lab, path)
            expect(still).to_contain_text(reading, timeout=PATIENCE)
            expect(pictures).to_have_count(1)
            assert pictures.bounding_box()["height"] > 250
            expect(page.locator(".bassym-panel")).to_have_count(0)
            assert page.evaluate(HAS_NO_KERNEL)
            shown = page.locator(".jp-NotebookPanel-notebook").inner_text()
            assert not any(text in shown for text in ("not found", "Loading widget", "display:"))

        expect(still).to_contain_text("choose Run ▸ Run All Cells")
        page.goto(f"{lab[0]}lab/tree/{name}?reset&token={lab[1]}")
        page.wait_for_function(IS_IDLE)
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        expect(panel).to_contain_text("T = 4.125", timeout=PATIENCE)
        expect(page.locator(ERRORS)).to_have_count(0)


def test_a_model_s_panel_in_jupyterlab(lab):
    with laptop_page(height=9000) as page:
        run_lesson(page, *lab, "11-your-own-model.ipynb")
        panel, network = page.locator(".bassym-panel"), bs.power_law()

        def expect_the_peak_for(delta):
            peak = bs.models.churn.solve(network, until=40, closure="pair", delta=delta).peak(
                "user"
            )
            expect(panel).to_contain_text(f"user at {peak.time:.3f}", timeout=PATIENCE)

        expect_the_peak_for(0.1)
        before = panel.locator("img").screenshot()
        panel.get_by_role("button", name="Pin curve").click()
        panel.locator(".widget-slider", has_text="delta").locator(".noUi-handle").focus()
        for _ in range(10):
            page.keyboard.press("ArrowRight", delay=40)
        expect_the_peak_for(0.11)
        assert panel.locator("img").screenshot() != before
        panel.get_by_role("button", name="Python").click()
        expect(panel.get_by_text("delta=0.11")).to_be_visible()
        expect(panel.get_by_role("alert")).to_have_count(0)
        expect(page.locator(ERRORS)).to_have_count(0)
