"""The frame of every HTML page: styles, Plotly and data, all in one file."""

import html
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import msgspec

# Even if some text did get through as markup, the page could not reach the network.
_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
)


def html_page(title: str, body: str, script: str, data: Any) -> str:
    """A page that opens offline. `script` finds `data` as DATA, Plotly, and frame.js's helpers."""
    package = find_spec("plotly")  # only its JavaScript is needed, so it is not imported
    assert package and package.origin
    plotly = (
        Path(package.origin).with_name("package_data").joinpath("plotly.min.js").read_text("utf-8")
    )
    style, helpers = (
        files(__name__).joinpath(n).read_text("utf-8") for n in ("frame.css", "frame.js")
    )
    content = msgspec.json.encode(data).decode().replace("<", "\\u003c")
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{html.escape(title)}</title>
<style>{style}</style>
<body>
{body}
<script id="data" type="application/json">{content}</script>
<script>{plotly}</script>
<script>{helpers}{script}</script>
</body>
</html>
"""
