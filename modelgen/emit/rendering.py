"""Render the templates of model files, and keep users' text from becoming netlist."""

import textwrap
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from modelgen.formulas.expressions import number
from modelgen.resources import resource_folder

COMMENT_WIDTH = 110


def comment_lines(text: str) -> list[str]:
    """Break any text into lines that stay a comment after any dialect's comment mark and a space.

    Only printable ASCII is kept. A backslash could join the next line, and a backtick starts a Verilog-A macro.
    """
    spelled = unicodedata.normalize("NFKD", " ".join(text.split()).replace("µ", "u").replace("×", "x"))
    plain = "".join(c if " " <= c <= "~" else "" if unicodedata.combining(c) else "?" for c in spelled)
    return textwrap.wrap(plain.replace("\\", "/").replace("`", "'"), COMMENT_WIDTH)


def bullets(title: str, texts: Sequence[str]) -> list[list[str]]:
    """Return a paragraph that lists the texts under a title, or none if there are no texts."""
    listed = [f"{'  ' if k else '- '}{line}" for text in texts for k, line in enumerate(comment_lines(text))]
    return [[title, *listed]] if listed else []


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(resource_folder("templates")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {"number": number, "comment_lines": comment_lines}
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(**context)
