"""Link the names in the text to their pages: ours, SciPy's and NumPy's.

Intersphinx would fetch inventories. Here an address follows from the name, and a name
that the installed package lacks is a warning.
"""

import pkgutil
import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util import logging

import bjqmc

SCIPY = "https://docs.scipy.org/doc/scipy/reference/"
NUMPY = "https://numpy.org/doc/stable/"
#: The pages whose address does not follow from the name.
ADDRESSES = {
    "scipy.stats": f"{SCIPY}stats.html",
    "scipy.stats.qmc": f"{SCIPY}stats.qmc.html",
    "numpy.array_like": f"{NUMPY}glossary.html#term-array_like",
    **{
        f"numpy.random.{name}": f"{NUMPY}reference/random/{page}#numpy.random.{name}"
        for name, page in [
            ("default_rng", "generator.html"),
            ("Generator", "generator.html"),
            ("RandomState", "legacy.html"),
            ("SeedSequence", "bit_generators/generated/numpy.random.SeedSequence.html"),
        ]
    },
}
#: The full names of the words with which a name in the text may begin.
FIRST_WORDS = {
    **{name: name for name in ("bjqmc", "numpy", "scipy")},
    **{name: f"bjqmc.{name}" for name in bjqmc.__all__},
    **{
        name: f"scipy.stats.qmc.{name}"
        for name in ("Sobol", "Halton", "LatinHypercube")
    },
    "BansalJiangPoints": "bjqmc.qmcpy.BansalJiangPoints",
    "differential_evolution": "scipy.optimize.differential_evolution",
    "norm": "scipy.stats.norm",
    "np": "numpy",
    "qmc": "scipy.stats.qmc",
    "qmc_quad": "scipy.integrate.qmc_quad",
    "sobol_indices": "scipy.stats.sobol_indices",
}
NAME_OR_CALL = re.compile(r"(\w+)((?:\.\w+)*)(\(.*)?")


def _full_name(text: str) -> str:
    found = NAME_OR_CALL.fullmatch(text)
    if not found or found[1] not in FIRST_WORDS or text == "bjqmc":
        return ""
    name = (FIRST_WORDS[found[1]] + found[2]).replace("._qmc.", ".qmc.")
    return re.sub(r"(?<=\.stats\.norm)\..*", "", name)  # its methods have no pages


def mark_names(app: Sphinx, tree: nodes.document) -> None:
    """Turn inline code that is a known name, or a call of one, into a reference."""
    for code in [*tree.findall(nodes.literal)]:
        is_taken = isinstance(
            code.parent, addnodes.pending_xref | nodes.reference | nodes.title
        )
        if not is_taken and (name := _full_name(code.astext())):
            link = addnodes.pending_xref(
                "", code.deepcopy(), refdomain="py", reftype="obj", reftarget=name
            )
            code.replace_self(link)


def link_outside(
    app: Sphinx, env: BuildEnvironment, node: addnodes.pending_xref, text: nodes.Element
) -> nodes.reference | None:
    name = _full_name(node["reftarget"])
    if not name.startswith(("scipy.", "numpy.")):
        return None
    if name not in ADDRESSES:
        try:
            pkgutil.resolve_name(name)
        except (AttributeError, ImportError):
            logging.getLogger(__name__).warning(f"there is no {name}", location=node)
    site = SCIPY if name.startswith("scipy.") else f"{NUMPY}reference/"
    address = ADDRESSES.get(name, f"{site}generated/{name}.html")
    return nodes.reference("", "", text, internal=False, refuri=address)


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", mark_names)
    app.connect("missing-reference", link_outside)
