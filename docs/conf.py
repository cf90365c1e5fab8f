"""The manual as a site: ``python -m sphinx -W --keep-going docs build/manual``."""

import sys
from pathlib import Path

from numpydoc.xref import DEFAULT_LINKS

import bjqmc

sys.path.insert(0, str(Path(__file__).parent / "_site"))

project = "bjqmc"
release = bjqmc.__version__

extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.viewcode",
    "checkout_links",
    "name_links",
]
exclude_patterns = ["_site"]
templates_path = ["_site/templates"]
default_role = "py:obj"
suppress_warnings = ["ref.citation"]  # a docstring may list a work and not cite it

myst_heading_anchors = 3
smartquotes = False  # they would turn the "--" of an option into a dash

autodoc_typehints = "none"  # the docstrings give the types in plain words
numpydoc_show_class_members = False
numpydoc_xref_param_type = True
numpydoc_xref_ignore = "all"
numpydoc_xref_aliases = {
    **{name: name for name in DEFAULT_LINKS},  # those need inventories from the network
    "array_like": ":obj:`array_like <numpy.array_like>`",
    "ndarray": "numpy.ndarray",
    "Generator": "numpy.random.Generator",
    "RandomState": "numpy.random.RandomState",
    "SeedSequence": "numpy.random.SeedSequence",
    "BansalJiang": "bjqmc.BansalJiang",
    "VariationResult": "bjqmc.variation.VariationResult",
}

html_theme = "pydata_sphinx_theme"
html_title = f"bjqmc {release}"
html_static_path = ["_site/manual.css"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_show_sourcelink = False
html_sidebars = {"**": ["contents.html"]}
html_theme_options = {"navbar_center": [], "footer_start": [], "show_toc_level": 2}
