"""Sphinx's settings. The site's source is the checkout itself, so its links work in both."""

import inspect
from pydoc import locate

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform

import bassym

project, release = "bassym", bassym.__version__
copyright = "2026 The bassym contributors"
html_theme, html_title, html_show_sourcelink = "furo", "bassym", False
html_static_path = ["static"]
html_css_files = ["formulas.css"]
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",  # Copies MathJax and its fonts into the site.
]

root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/site/*.rst", "notebooks/*.ipynb"]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath", "amsmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # The lessons are stored with their outputs, and the tests run them.
nb_render_markdown_format = "myst"  # The default for outputs has no formulas and no tables.
myst_dmath_allow_digits = False  # "From $5 to $10" is text.
myst_dmath_double_inline = True  # As in Jupyter, $$...$$ needs no paragraph of its own.

# MathJax reads only what Sphinx has marked as a formula, and the HTML outputs of cells.
myst_update_mathjax = False
mathjax3_config = {
    "options": {"ignoreHtmlClass": "page|tex2jax_ignore", "processHtmlClass": "math|text_html"},
    "tex": {
        "inlineMath": [["$", "$"], [r"\(", r"\)"]],
        "packages": {"[-]": ["noundefined"]},  # An unknown command is an error, not red text.
    },
}

default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True

CONTENTS = """
```{toctree}
:hidden:
:glob:
:caption: The course
notebooks/*
```

```{toctree}
:hidden:
:glob:
:caption: The manual
docs/*
docs/site/reference
```
"""

# Results that the public functions lead to.
MORE_CLASSES = (
    "models.solving.paths.Paths",
    "models.simulating.runs.Runs",
    "models.fitted.ModelFit",
)
OURS = ("bassym", "abc")  # What a class inherits from elsewhere is documented there.


def _has_a_docstring_of_its_own(value: object) -> bool:
    return inspect.isfunction(inspect.unwrap(value)) or inspect.isclass(value)


def _entry(name: str, value: object) -> str:
    if inspect.ismodule(value):
        members = "".join(
            _entry(f"{name}.{member}", getattr(value, member))
            for member in value.__all__
            if _has_a_docstring_of_its_own(getattr(value, member)) and member not in bassym.__all__
        )
        return f".. automodule:: {name}\n\n{members}"
    if inspect.isclass(value):
        is_all_ours = all(base.__module__.startswith(OURS) for base in value.__mro__[:-1])
        return (
            f".. autoclass:: {name}\n   :members:\n"
            + "   :inherited-members:\n" * is_all_ours
            + "\n"
        )
    return f".. autofunction:: {name}\n\n"


def _complete(app: Sphinx, page: str, source: list[str]) -> None:
    """Add what GitHub could not show: the table of contents, and each public name's docstring."""
    if page == root_doc:
        source[0] += CONTENTS
    if page == "docs/site/reference":
        entries = [_entry(f"bassym.{name}", getattr(bassym, name)) for name in bassym.__all__]
        entries += [_entry(f"bassym.{name}", locate(f"bassym.{name}")) for name in MORE_CLASSES]
        source[0] += "\n" + "".join(entries)


class _RulesInOutputs(SphinxTransform):
    """Keep the horizontal rule between two theorems, which docutils forbids in a cell's output."""

    default_priority = 500  # Before docutils checks the rules, at 830.

    def apply(self, **options: object) -> None:
        for rule in list(self.document.findall(nodes.transition)):
            if isinstance(rule.parent, nodes.container):
                rule.replace_self(nodes.raw(text="<hr>", format="html"))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _complete)
    app.add_transform(_RulesInOutputs)
    app.set_html_assets_policy("always")  # Sphinx cannot see the formulas in an HTML output.
