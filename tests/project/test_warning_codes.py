"""The manual lists each warning that the source can give, and no other."""

import ast
import re

from tests.project.test_manual import MANUAL, ROOT

ROWS = re.findall(r"^\| `(\w+)` \| (.+) \| (.+) \|$", MANUAL["docs/warnings.md"], re.MULTILINE)


def text(node):
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


def codes(source):
    """Return the codes in ``Caveat("code", …)``, and in tables that feed ``Caveat(code, …)``."""
    nodes, found, from_table = list(ast.walk(ast.parse(source))), set(), False
    for node in nodes:
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Caveat":
            for code in [*node.args[:1], *(k.value for k in node.keywords if k.arg == "code")]:
                found.add(text(code))
                from_table |= isinstance(code, ast.Name | ast.Starred)
        elif isinstance(node, ast.Dict) and list(map(text, node.keys)) == ["code", "message"]:
            found.add(text(node.values[0]))
    if from_table:
        tabled = {code for node in nodes for code in beside_a_sentence(node)}
        assert tabled, "Write the code as a plain string beside its message, where it can be found."
        found |= tabled
    return found - {""}


def beside_a_sentence(node):
    """Yield the single words that open a tuple or a method's arguments, or that are keys."""
    rows = []
    if isinstance(node, ast.Dict):
        rows = list(zip(node.keys, node.values, strict=True))
    elif isinstance(node, ast.Tuple):
        rows = [node.elts]
    elif isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        rows = [node.args] * node.func.attr.endswith("warn")
    for first, *rest in filter(None, rows):
        words = " ".join(text(part) for each in rest for part in ast.walk(each)).split()
        if re.fullmatch(r"\w+", text(first)) and len(words) > 4:
            yield text(first)


def test_the_page_lists_each_code_of_the_source_once():
    files = [*ROOT.glob("irkit/**/*.py"), *ROOT.glob("plugins/**/*.py")]
    sources = (file.read_text("utf-8") for file in files)
    given = set().union(*(codes(each) for each in sources if re.search(r'Caveat\(|"code"', each)))
    listed = [code for code, _, _ in ROWS]
    assert set(listed) == given
    assert len(listed) == len(given)


def test_each_has_a_cause_and_a_remedy_in_sentences():
    assert [code for code, *said in ROWS if not all(each.endswith(".") for each in said)] == []
