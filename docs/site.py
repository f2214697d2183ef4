"""Build the manual, the gallery and the API reference as one site: ``python -m docs.site FOLDER``.

Sphinx reads a copy of the repository's pages, so their links are those that work in a clone. Any
warning, such as a broken link, fails the build.
"""

import re
import shutil
import sys
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.cmd.build import build_main

from docs.generate import public_objects

ROOT = Path(__file__).resolve().parents[1]
CONTENTS = {
    "Use it": "docs/field-guide docs/plugin docs/scripts gallery/index docs/commands docs/batch",
    "Notebooks": "notebooks/*",
    "Methods": "docs/methods/* docs/equations docs/glossary",
    "Evidence": "docs/validation/* docs/performance",
    "Files": "docs/study-file docs/results docs/warnings docs/formats docs/text-files docs/outputs "
    "docs/limits",
    "Reference": "docs/api api/* docs/architecture",
}
SETTINGS = """\
project = "irkit"
extensions = [
    "myst_nb", "sphinx.ext.autodoc", "numpydoc", "sphinx_gallery.gen_gallery",
    "sphinxcontrib.mermaid",
]
html_theme, html_title, html_show_copyright, html_copy_source = "furo", "irkit", False, False
myst_enable_extensions, myst_heading_anchors = ["dollarmath"], 4
myst_fence_as_directive = ["mermaid"]
nb_execution_mode = "off"  # the tests run them
exclude_patterns = ["examples", "gallery/*.ipynb"]
default_role, autodoc_typehints = "literal", "none"
numpydoc_show_class_members = numpydoc_class_members_toctree = False
sphinx_gallery_conf = {
    "examples_dirs": "examples", "gallery_dirs": "gallery",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False, "write_computation_times": False,
}
"""


def front_page() -> str:
    """Return the README, with the site's contents and with links to its folders' first pages."""
    text = (ROOT / "README.md").read_text("utf-8").replace("(examples/)", "(gallery/index.rst)")

    def first_page(link: re.Match) -> str:
        return f"]({min((ROOT / link[1]).glob('*.*')).relative_to(ROOT).as_posix()})"

    trees = (
        f"```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n\n" + "\n".join(pages.split())
        for caption, pages in CONTENTS.items()
    )
    return re.sub(r"\]\(([\w/]+/)\)", first_page, text) + "".join(f"\n{t}\n```\n" for t in trees)


def write_reference(folder: Path) -> None:
    """Write a page for each package, with all its public names."""
    folder.mkdir()
    written: list[object] = []
    for package, members in groupby(public_objects(old=False), key=lambda each: each[0]):
        lines = [package, "=" * len(package), "", f".. automodule:: {package}", ""]
        for _, name, found in members:
            if any(found is each for each in written):  # as the top level repeats some names
                continue
            written.append(found)
            if isinstance(found, type):
                lines += [f".. autoclass:: {name}", "   :members:", ""]
            elif callable(found):
                lines += [f".. autofunction:: {name}", ""]
        (folder / f"{package}.rst").write_text("\n".join(lines), "utf-8")


def build(site: Path) -> int:
    with TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        for folder in ("docs", "examples", "notebooks"):
            shutil.copytree(ROOT / folder, source / folder)
        shutil.copy(ROOT / "LICENSE", source)
        (source / "index.md").write_text(front_page(), "utf-8")
        (source / "conf.py").write_text(SETTINGS, "utf-8")
        write_reference(source / "api")
        quiet = ["--fail-on-warning", "--quiet", "--doctree-dir", f"{scratch}/trees"]
        return build_main([str(source), str(site), *quiet])


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1])))
