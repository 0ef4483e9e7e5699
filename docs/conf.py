"""Sphinx's settings. `make docs` runs `tools/manual.py`, which gathers the pages and builds them."""

import re

import jaxinv

project = "jaxinv"
release = jaxinv.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]
myst_heading_anchors = 4  # The anchors that a git host gives to headings.
default_role = "literal"  # Single backticks are code in docstrings, as in Markdown.
smartquotes_action = "D"  # Dashes alone.

autodoc_inherit_docstrings = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # `ArrayLike` would be spelt out as a union of eight types at every argument.
autosummary_generate = False
napoleon_numpy_docstring = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"jaxinv {release}"
html_copy_source = False
html_show_copyright = False
html_css_files = ["manual.css"]
html_static_path = ["manual.css"]


def name_default_functions(app, what, name, value, options, signature, returns):
    """Show `source=iid`, and not `source=<function iid>`."""
    if signature:
        return re.sub(r"<(?:function|class) '?([\w.]+)'?>", r"\1", signature), returns


def setup(app):
    app.connect("autodoc-process-signature", name_default_functions)
