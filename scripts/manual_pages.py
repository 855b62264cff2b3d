"""Run the examples of a page of the manual, and turn a page into a notebook.

A page's fenced blocks are taken in order, in the current folder. A block with a title is
saved as a file of that name. Of the shell blocks, the `irfmatch` commands are run.
"""

import ast
import contextlib
import io
import json
import re
import shlex
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from click.testing import CliRunner

from irfmatch.cli.main import cli
from irfmatch.study.reading import validate

# A block may be followed by what it prints, or by the figure that it draws.
BLOCK = re.compile(
    r'^```(?P<language>\w+)(?: title="(?P<file>\S+)")?\n(?P<code>.*?)^```\n'
    r"(?:\n```text\n(?P<printed>.*?)^```\n|\n!\[[^\]]*\]\((?P<figure>[^)]*)\)\n)?",
    re.MULTILINE | re.DOTALL,
)


class Outcome(NamedTuple):
    block: re.Match[str]
    printed: str
    value: Any  # of a Python block's last expression, which a notebook would show


def run_page(text: str) -> Iterator[Outcome]:
    namespace: dict[str, Any] = {}
    for block in BLOCK.finditer(text):
        language, code, value = block["language"], block["code"], None
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            if block["file"]:
                Path(block["file"]).write_text(code, encoding="utf-8")
            elif language == "python":
                value = _run_python(code, namespace)
            elif language == "toml":
                validate(tomllib.loads(code), "the page")
            elif language == "sh":
                _run_commands(code)
        yield Outcome(block, printed.getvalue(), value)


def _run_python(code: str, namespace: dict[str, Any]) -> Any:
    tree = ast.parse(code)
    last = tree.body.pop() if isinstance(tree.body[-1], ast.Expr) else None
    exec(compile(tree, "the page", "exec"), namespace)
    return last and eval(compile(ast.Expression(last.value), "the page", "eval"), namespace)


def _run_commands(code: str) -> None:
    for line in re.findall(r"^irfmatch (.*)", code.replace("\\\n", ""), re.MULTILINE):
        done = CliRunner().invoke(cli, shlex.split(line, comments=True))
        if done.exit_code:
            raise RuntimeError(f"irfmatch {line}\n{done.output}") from done.exception
        print(done.stdout, end="")


def notebook_of(text: str) -> str:
    """The page as a Jupyter notebook, without the output that running it gives."""
    text = re.sub(r"^To run it in Jupyter.*\n\n", "", text, flags=re.MULTILINE)
    parts, position = [], 0
    for block in BLOCK.finditer(text):
        if block["language"] == "python":
            parts += [("markdown", text[position : block.start()]), ("code", block["code"])]
            position = block.end()
    parts.append(("markdown", text[position:]))
    cells = [
        {"cell_type": kind, "metadata": {}, "source": source.strip().splitlines(keepends=True)}
        | ({"execution_count": None, "outputs": []} if kind == "code" else {})
        for kind, source in parts
        if source.strip()
    ]
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    notebook = {"metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 4}
    return json.dumps({"cells": cells} | notebook, indent=1, ensure_ascii=False) + "\n"
