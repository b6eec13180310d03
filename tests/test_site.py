"""The site that `make docs` last built, as Chromium shows it."""

import re
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest

from tests.support import ROOT, unavailable
from tests.test_browser import laptop_page

pytestmark = [pytest.mark.jupyter, pytest.mark.slow]

SITE = ROOT / "build" / "site"
LESSON = "notebooks/02-the-bass-curve.html"

# A command, an opening delimiter, or a pair of dollar signs. "From $5 to $10" is not a pair.
RAW_LATEX = re.compile(r"\\[A-Za-z(\[_]|\$\$|\$[^\s$](?:[^$\n]*[^\s$])?\$(?!\d)")

TYPESET = "async () => { await window.MathJax?.startup?.promise; await document.fonts.ready }"
UNFOLD = "folds => folds.forEach(fold => { fold.open = true })"
ERRORS = "errors => errors.map(error => error.dataset.mjxError)"
# MathJax keeps each formula as hidden MathML too, so this has the words inside formulas as well.
TEXT_WITHOUT_CODE = """body => {
    const copy = body.cloneNode(true)
    copy.querySelectorAll("pre, code, script, style, .sig").forEach(code => code.remove())
    return copy.textContent
}"""
# A formula must fit in the article, or in a box that scrolls.
CUT_OFF = """formulas => formulas.filter(formula => {
    const style = box => getComputedStyle(box).overflowX
    let box = formula.parentElement
    while (style(box) == "visible" && !box.matches("article")) box = box.parentElement
    const [inner, outer] = [formula, box].map(each => each.getBoundingClientRect())
    const scrolls = ["auto", "scroll"].includes(style(box))
    return inner.left < outer.left - 1 || (inner.right > outer.right + 1 && !scrolls)
}).map(formula => formula.parentElement.textContent)"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@contextmanager
def served(folder):
    handler = partial(QuietHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


class Visitor:
    """Opens pages of the site, and blocks every request to another address."""

    def __init__(self, page, url):
        self.page = page
        self.url = url
        self.bad_requests = []
        page.route(re.compile(f"^(?!{re.escape(url)})"), self._block)
        page.on("response", self._note_if_missing)

    def _block(self, route):
        self.bad_requests.append(("outside request", route.request.url))
        route.abort()

    def _note_if_missing(self, response):
        if response.status >= 400:
            self.bad_requests.append(("missing file", response.url))

    def faults(self, name):
        """Open a page, and return the kind and the text of each thing that is wrong with it."""
        page = self.page
        self.bad_requests.clear()
        page.goto(self.url + name)
        page.locator("details").evaluate_all(UNFOLD)
        page.evaluate(TYPESET)
        lines = page.locator("body").evaluate(TEXT_WITHOUT_CODE).splitlines()
        errors = page.locator("mjx-merror").evaluate_all(ERRORS)
        cut_off = page.locator("article mjx-math").evaluate_all(CUT_OFF)
        return [
            *(("raw LaTeX", line) for line in lines if RAW_LATEX.search(line)),
            *(("typesetting error", error) for error in errors),
            *(("cut off", formula) for formula in cut_off),
            *self.bad_requests,
        ]

    def faults_with(self, html):
        """Return the faults of a lesson after adding some HTML to its end."""
        changed = (SITE / LESSON).read_text("utf-8").replace("</article>", f"{html}</article>")
        self.page.route(
            self.url + LESSON,
            lambda route: route.fulfill(body=changed, content_type="text/html"),
            times=1,
        )
        return self.faults(LESSON)


@pytest.fixture(scope="module")
def visitor():
    if not (SITE / "index.html").exists():
        unavailable("the site is not built: run make docs")
    with served(SITE) as url, laptop_page() as page:
        yield Visitor(page, url)


def test_every_page_is_typeset_with_no_network(visitor):
    names = sorted(path.relative_to(SITE).as_posix() for path in SITE.rglob("*.html"))
    assert LESSON in names
    faults = [(name, *fault) for name in names for fault in visitor.faults(name)]
    assert faults == []


def test_html_outputs_are_typeset_but_prices_and_code_are_not(visitor):
    html = (
        '<div id="output" class="output text_html"><p>$p + q$</p><code>$x$</code></div>'
        '<p id="prices">From $5 to $10</p>'
    )
    assert visitor.faults_with(html) == []
    assert visitor.page.locator("#output mjx-container").count() == 1
    assert visitor.page.inner_text("#output code") == "$x$"
    assert visitor.page.inner_text("#prices") == "From $5 to $10"


def test_each_kind_of_fault_is_found(visitor, tmp_path):
    with served(tmp_path) as elsewhere:
        faults = visitor.faults_with(
            "<p>$p + q$</p>\n"
            r'<div class="math">\[\unknown\]</div>'
            r'<div style="overflow: hidden"><span class="math">\(x\hspace{200em}y\)</span></div>'
            f'<img src="{elsewhere}chart.png"><img src="absent.png">'
        )
    kinds = {kind for kind, _ in faults}
    assert kinds == {"raw LaTeX", "typesetting error", "cut off", "outside request", "missing file"}
