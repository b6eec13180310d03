"""Sphinx's settings. The site's source is the checkout itself, so its links work in both."""

import inspect
from pydoc import locate

from sphinx.application import Sphinx

import bassym

project, release = "bassym", bassym.__version__
copyright = "2026 The bassym contributors"
html_theme, html_title, html_show_sourcelink = "furo", "bassym", False
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/site/*.rst", "notebooks/*.ipynb"]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath", "amsmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # The lessons are stored with their outputs, and the tests run them.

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


def setup(app: Sphinx) -> None:
    app.connect("source-read", _complete)
