"""A result as an HTML report that needs no other file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from refimpl.drawing.page import Illustration
from refimpl.output import markup

MAX_TABLE_ROWS = 10_000

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; margin: 2em; }
table { border-collapse: collapse; }
th, td { text-align: left; vertical-align: top; padding: 2px 16px 2px 0; }
td { border-top: 1px solid #ddd; max-width: 70em; overflow-wrap: break-word; }
figure, .table { margin: 1em 0; overflow: auto; }
.table { max-height: 32em; }
thead th { position: sticky; top: 0; background: #fff; }
"""


def write_html(problem: str, summary: str, shown: Illustration, notices: Sequence[str]) -> str:
    return "".join(f"{line}\n" for line in _lines(problem, summary, shown, notices))


def _lines(
    problem: str, summary: str, shown: Illustration, notices: Sequence[str]
) -> Iterator[str]:
    title = markup(f"refimpl {problem}")
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield '<meta name="viewport" content="width=device-width">'
    yield f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>"
    yield f"<p>{markup(summary[:1].upper() + summary[1:])}.</p>\n<h2>Summary</h2>\n<table>"
    for name, value in [*shown.facts.items(), *(("notice", notice) for notice in notices)]:
        yield f"<tr><th>{markup(name.replace('_', ' '))}</th><td>{markup(str(value))}</td></tr>"
    yield "</table>\n<h2>Figures</h2>"
    for figure in shown.figures:
        yield f"<figure>{figure.svg()}</figure>"
    for name, (header, *rows) in shown.tables.items():
        if rows:
            yield f'<h2>{markup(name)}</h2>\n<div class="table"><table>'
            yield f"<thead>{_row('th', header)}</thead>"
            yield from (_row("td", row) for row in rows[:MAX_TABLE_ROWS])
            yield "</table></div>"
        if len(rows) > MAX_TABLE_ROWS:
            yield f"<p>{len(rows) - MAX_TABLE_ROWS} more rows are in the JSON output.</p>"
    yield "</body>\n</html>"


def _row(tag: str, cells: Sequence[object]) -> str:
    texts = ("NA" if cell is None else markup(str(cell)) for cell in cells)
    return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"
