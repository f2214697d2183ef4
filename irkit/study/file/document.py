"""Editing a study's text, so that its comments, its order and its other keys stay."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import AoT, Comment, Table, Whitespace

from irkit.core import StudyError
from irkit.io.atomic import staged
from irkit.io.outputs import relative_name
from irkit.io.text import read_bytes
from irkit.io.toml import study_text
from irkit.study.file.load import load_study, parse_study
from irkit.study.file.schema import FORMAT, Study

Key = str | int
"""One step into a study: the name of a table or key, or the number of an entry from 0."""

# The keys that hold paths; * is each entry of a list.
_PATHS = (
    *(f"thermograms.{key}" for key in ("files", "times", "blackbody")),
    *(f"pictures.*.thermograms.{key}" for key in ("times", "blackbody")),
    *(f"pictures.*.{key}" for key in ("file", "study", "photo")),
    "log.file",
    "junctions.*.section",
)
# Here a name with no folder is looked for among the frames, wherever those lie.
_PATHS_OR_NAMES = "marks.*.seen.*.file"
# TOML forbids this character, so it can mark a stretch of the text.
_CUT = "\0"
_CRAMPED_HEADER = re.compile(r"^([^#\n].*\n)(?=\[+[A-Za-z])", re.MULTILINE)


class StudyDocument:
    """A study file being edited. It need not be a whole study until :meth:`study` is asked for.

    Keys are matched in any letter case, as when a study is read.

    Parameters
    ----------
    path : path-like
        The file to which the paths in the text are relative. It need not exist.
    text : str, optional
        TOML to start from.

    Examples
    --------
    >>> document = StudyDocument("study.toml", "[wall]\\nemissivity = 0.9  # plaster\\n")
    >>> document.set("wall", "emissivity", value=0.93)
    >>> document.append("zones", {"name": "stud", "rect_m": [0.3, 0.8, 0.6, 1.1]})
    >>> print(document.text)
    [wall]
    emissivity = 0.93  # plaster
    <BLANKLINE>
    [[zones]]
    name = "stud"
    rect_m = [0.3, 0.8, 0.6, 1.1]
    """

    def __init__(self, path: str | PathLike[str], text: str = f"format = {FORMAT}\n") -> None:
        self.path = Path(path).absolute()
        self.text = text
        self._stored: bytes | None = None

    @classmethod
    def open(cls, path: str | PathLike[str]) -> "StudyDocument":
        """Read a study file, or the ``study.toml`` in a folder, however it was saved."""
        file = Path(path) / "study.toml" if Path(path).is_dir() else Path(path)
        try:
            document = cls(file, study_text(file))
        except (ValueError, RecursionError):
            load_study(file)  # fails too, and says how to mend the line
            raise
        document._stored = read_bytes(file)
        return document

    @property
    def text(self) -> str:
        """The TOML. Assigning an earlier text undoes the edits made since."""
        return self._text

    @text.setter
    def text(self, text: str) -> None:
        self._tables, self._text = tomllib.loads(text), text.rstrip("\n") + "\n"

    @property
    def would_overwrite(self) -> bool:
        """Whether `path` holds something that this document has neither read nor written."""
        return self.path.is_file() and read_bytes(self.path) != self._stored

    def study(self) -> Study:
        """Return the checked study, or raise the StudyError that reading its file would."""
        return parse_study(self._tables, self.path)

    def get(self, *keys: Key, default: Any = None) -> Any:
        """Return a copy of the value at `keys`, such as ``"zones", 0, "name"``, or `default`."""
        found = _find(self._tables, keys)
        return default if found is None else deepcopy(found)

    def set(self, *keys: Key, value: Any) -> None:
        """Give `keys` a value, making the tables on the way. None removes the key or entry."""
        value = _plain(value)
        if value == self.get(*keys):
            return
        *above, last = keys
        if _find(self._tables, above) is None:
            self.set(*above, value={last: value})
            return
        root = tomlkit.parse(self.text)
        parent = _find(root, above)
        key = _spelling(parent, last)
        if value is None:
            _remove(parent, key)
        elif _find(parent, [key]) is not None:
            parent[key] = value
        else:
            comments = _take_trailing(parent)
            parent[key] = value
            _put_trailing(parent, comments)
        self._accept(root)

    def update(self, *keys: Key, values: Mapping[str, Any]) -> None:
        """Set several `values` in the table at `keys`, and leave its other keys alone."""
        # Removals come last, so that the table is never empty in between.
        for key, value in sorted(values.items(), key=lambda pair: pair[1] is None):
            self.set(*keys, key, value=value)

    def append(self, name: str | tuple[Key, ...], entry: Mapping[str, Any]) -> None:
        """Add an entry to a list of tables, such as ``"zones"`` or ``("pictures", 2, "spots")``."""
        keys = (name,) if isinstance(name, str) else name
        if not self.get(*keys):
            self.set(*keys, value=None)
            self.set(*keys, value=[entry])
            return
        root = tomlkit.parse(self.text)
        entries = _find(root, keys)
        comments = _take_trailing(entries)
        entries.append(_plain(entry))
        _put_trailing(entries, comments)
        self._accept(root)

    def relative(self, file: str | PathLike[str]) -> str:
        """Return how this study should name `file`, which may be a pattern."""
        file = Path(file)
        return relative_name(file.parent.resolve() / file.name, self.path.parent.resolve())

    def save(self, path: str | PathLike[str] | None = None) -> None:
        """Write the study as UTF-8, whole or not at all, with the line ends that it had.

        Given another `path`, the study moves there and its relative paths are rewritten to suit.
        """
        moved = StudyDocument(path or self.path, self.text)
        if moved.path.parent.resolve() != self.path.parent.resolve():
            paths = [keys for pattern in _PATHS for keys in self._matching(pattern)]
            marked = self._matching(_PATHS_OR_NAMES)
            paths += [keys for keys in marked if re.search(r"[/\\]", str(self.get(*keys)))]
            for keys in paths:
                moved.set(*keys, value=self._seen_from(moved, self.get(*keys)))
        if moved.path.is_dir():
            raise StudyError(f"{moved.path}: is a folder. Give the study a file name.")
        newline = "\r\n" if b"\r" in (self._stored or b"") else "\n"
        data = moved.text.replace("\n", newline).encode()
        with staged(moved.path.resolve()) as draft:
            draft.write_bytes(data)
        self.path, self.text, self._stored = moved.path, moved.text, data

    def _matching(self, pattern: str) -> list[tuple[Key, ...]]:
        """Return the keys that a `pattern` such as ``pictures.*.file`` stands for."""

        def steps(keys: tuple[Key, ...], step: str) -> Sequence[Key]:
            if step != "*":
                return [step]
            return range(len(found) if isinstance(found := _find(self._tables, keys), list) else 0)

        matches: list[tuple[Key, ...]] = [()]
        for step in pattern.split("."):
            matches = [(*keys, key) for keys in matches for key in steps(keys, step)]
        return matches

    def _seen_from(self, other: "StudyDocument", written: Any) -> Any:
        if isinstance(written, list):
            return [self._seen_from(other, each) for each in written]
        # Among `times` there may be dates, written as text.
        if not isinstance(written, str) or re.match(r"\d{4}-\d\d-\d\d[T ]\d\d:", written):
            return written
        file = Path(written.strip().replace("\\", "/"))
        return written if file.expanduser().anchor else other.relative(self.path.parent / file)

    def _accept(self, root: tomlkit.TOMLDocument) -> None:
        text = re.sub(f"{_CUT}[^{_CUT}]*{_CUT}\n*", "", tomlkit.dumps(root))
        # New tables get a blank line above them, unless the author does without.
        spaced = not _CRAMPED_HEADER.search(self.text)
        self.text = _CRAMPED_HEADER.sub(r"\1\n", text) if spaced else text


def _plain(value: Any) -> Any:
    """Return `value` in the types that TOML has, without its keys that are None."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return value.tolist() if hasattr(value, "tolist") else value


def _spelling(table: Any, key: Key) -> Key:
    if isinstance(key, int) or key in table:
        return key
    return next((name for name in table if name.strip().casefold() == key.casefold()), key)


def _find(node: Any, keys: Any) -> Any:
    for key in keys:
        if isinstance(node, Mapping):
            node = node.get(_spelling(node, key))
        elif isinstance(node, list) and isinstance(key, int) and key < len(node):
            node = node[key]
        else:
            return None
    return node


def _remove(parent: Any, key: Key) -> None:
    """Remove a key or a table, but not the comments that follow it: they head the next table."""
    item = parent[key]
    tables = list(item) if isinstance(item, AoT) else [item]
    if not all(isinstance(each, Table) and not each.is_super_table() for each in tables):
        del parent[key]
        return
    for table in tables:
        comments = _take_trailing(table)
        table.trivia.indent += _CUT
        _last_body(table).extend([(None, Whitespace(_CUT)), *comments])


def _last_body(node: Any) -> list[Any]:
    """Return the items of the table whose text ends that of `node`; none for an inline table."""
    if isinstance(node, AoT):
        return _last_body(node[-1])
    if not isinstance(node, Table):
        return []
    body = node.value.body
    return _last_body(body[-1][1]) if body and isinstance(body[-1][1], Table | AoT) else body


def _take_trailing(node: Any) -> list[Any]:
    """Detach the blank lines and comments that follow a table's last key."""
    body = _last_body(node)
    taken: list[Any] = []
    while body and isinstance(body[-1][1], Whitespace | Comment):
        taken.insert(0, body.pop())
    return taken


def _put_trailing(node: Any, items: list[Any]) -> None:
    _last_body(node).extend(items)
