"""The report as a paginated PDF, typeset by Typst."""

import json
from dataclasses import asdict
from datetime import date
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from irkit import __version__
from irkit.report.blocks import Badge, Block, Drawing, TextTable
from irkit.report.content import Report, compose
from irkit.study import Results


def report_pdf(results: Results) -> bytes:
    """Return the report on `results` as a PDF of A4 pages, with a place to sign."""
    return as_pdf(compose(results))


def as_pdf(report: Report) -> bytes:
    """Typeset a report. Its text reaches the template as data, and so is never read as markup."""
    import matplotlib
    import typst

    sources = {"main.typ": files("irkit.report").joinpath("templates/report.typ").read_bytes()}

    def plain(block: Block) -> dict[str, Any]:
        if isinstance(block, Drawing):
            sources[name := f"{len(sources)}.{block.format}"] = block.image
            return {"kind": "figure", "file": name, "caption": block.caption, "half": block.half}
        if isinstance(block, TextTable):
            rows = [[_cell(cell) for cell in row] for row in block.rows]
            return asdict(block) | {"kind": "table", "rows": rows}
        return {"kind": "text", "text": block}

    chapters = [vars(each) | {"blocks": list(map(plain, each.blocks))} for each in report.chapters]
    made = f"Made with irkit {__version__} on {date.today()}"
    sources["report.json"] = json.dumps(
        vars(report) | {"chapters": chapters, "made": made}
    ).encode()
    # Matplotlib brings DejaVu Sans to every machine. Other scripts fall back on the system's fonts.
    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    with TemporaryDirectory() as folder:
        for name, content in sources.items():
            Path(folder, name).write_bytes(content)
        return typst.compile(str(Path(folder, "main.typ")), font_paths=[str(fonts)])


def _cell(text: str) -> dict[str, str | None]:
    return {"text": str(text), "tone": text.tone if isinstance(text, Badge) else None}
