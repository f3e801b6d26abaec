"""Run the cells of a .qmd file and resolve its cross-references, leaving Pandoc Markdown.

The Quarto syntax handled is: ``{python}`` cells with the options ``label``, ``fig-cap``,
``tbl-cap`` and ``echo``; inline ``{python}`` expressions; ``{#eq-…}`` after display mathematics; and
``@fig-…``, ``@tbl-…`` and ``@eq-…``. Anything else that only Quarto knows is an error.
"""

import ast
import base64
import json
import os
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from weakrepro.checks import import_extra
from weakrepro.exceptions import RenderError
from weakrepro.tables import markdown_text

_CODE = re.compile(
    r"^```\{python\}\n(?P<cell>.*?)^```$|`\{python\} (?P<inline>[^`]+)`", re.M | re.S
)
_LABEL = re.compile(r"^#\| label: (\S+)|\$\$ \{#(eq-[\w-]+)\}", re.M)
_UNHANDLED = re.compile(r"\{\{<|^:::+ *\{\.(?:callout|panel)|^```\{(?!python\}|=)", re.M)
LONGEST_SOCKET_FOLDER = 90  # bytes; the whole path of a Unix socket may have about 103
_KINDS = {"fig": "Figure", "tbl": "Table", "eq": "Equation"}


def _run(sources: list[str], page: Path, environment: Mapping[str, str]) -> list[Any]:
    """The outputs of each source, from a kernel of this very Python."""
    nbclient = import_extra("nbclient", "paper")
    nbformat = import_extra("nbformat", "paper").v4
    jupyter = import_extra("jupyter_client", "paper")
    notebook = nbformat.new_notebook(cells=[nbformat.new_code_cell(source) for source in sources])
    client = nbclient.NotebookClient(notebook, timeout=None, kernel_name="python3")
    manager = client.km = client.create_kernel_manager()
    manager.kernel_spec_manager = jupyter.kernelspec.KernelSpecManager(kernel_dirs=[])
    with tempfile.TemporaryDirectory() as sockets:
        if os.name == "posix" and len(os.fsencode(sockets)) <= LONGEST_SOCKET_FOLDER:  # or else TCP
            manager.transport = "ipc"
            manager.ip = str(Path(sockets, "kernel"))
        try:
            client.execute(cwd=str(page.parent), env=dict(environment), stderr=subprocess.DEVNULL)
        except nbclient.exceptions.CellExecutionError as error:
            failed = next(
                c for c in notebook.cells if any("ename" in output for output in c.outputs)
            )
            raise RenderError(
                f"a cell of {page.name} failed with {error.ename}: {error.evalue}\n{failed.source}"
            ) from None
        except nbclient.exceptions.DeadKernelError:
            raise RenderError(f"the Python kernel died while running {page.name}") from None
    return [cell.outputs for cell in notebook.cells]


def _run_here(source: str, names: dict[str, Any]) -> list[Any]:
    """The output of one source in this process, as a kernel would give it."""
    *statements, last = ast.parse(source).body or [ast.Pass()]
    if not isinstance(last, ast.Expr):
        exec(source, names)
        return []
    exec(compile(ast.Module(statements, []), "<cell>", "exec"), names)
    value = eval(ast.unparse(last), names)
    data = {"text/plain": repr(value)}
    if hasattr(value, "_repr_markdown_"):
        data["text/markdown"] = value._repr_markdown_()
    if hasattr(value, "_repr_png_"):
        data["image/png"] = base64.b64encode(value._repr_png_()).decode()
    return [{"data": data}]


def kept_notebooks(page: Path) -> list[Path]:
    """The notebooks in which Quarto kept the outputs of ``page``. Their suffix varies by version."""
    return sorted(page.parent.glob(f"{page.stem}.*ipynb*"))


def _kept(sources: list[str], page: Path) -> list[Any]:
    """The outputs of each source, as Quarto computed them."""
    if len(notebooks := kept_notebooks(page)) != 1:
        raise RenderError(f"Quarto kept no single notebook of {page.name}; it needs keep-ipynb")
    outputs = []
    for cell in json.loads(notebooks[0].read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            outputs.append(cell["outputs"])
        else:
            outputs += [[each["result"]] for each in cell["metadata"].get("user_expressions", [])]
    for output in (output for group in outputs for output in group if "data" in output):
        output["data"] = {kind: "".join(lines) for kind, lines in output["data"].items()}
    if len(outputs) != len(sources):
        raise RenderError(f"the notebook that Quarto kept of {page.name} is of another page")
    return outputs


def _folded(source: str) -> str:
    """The code of a cell, which a reader can unfold. Print leaves it out."""
    code = re.sub(r"^#\| .*\n", "", source, flags=re.M)
    return (
        '::: folded\n```{=html}\n<details class="code-fold"><summary>Code</summary>\n```\n\n'
        f"```python\n{code}```\n\n"
        "```{=html}\n</details>\n```\n:::"
    )


def _inline(outputs: list[Any]) -> str:
    data = outputs[-1].get("data", {}) if outputs else {}
    text = data.get("text/plain", "")
    plain = ast.literal_eval(text) if text[:1] in ("'", '"') else text
    return str(data.get("text/markdown") or markdown_text(plain))


def _block(
    source: str, outputs: list[Any], page: Path, numbers: Mapping[str, int], echo: bool
) -> str:
    options = (
        import_extra("yaml", "paper").safe_load("\n".join(re.findall(r"^#\| (.*)", source, re.M)))
        or {}
    )
    if unknown := set(options) - {"label", "fig-cap", "tbl-cap", "echo", "tags"}:
        raise RenderError(f"{page.name}: the cell option {unknown.pop()} needs Quarto")
    label = options.get("label", "")
    kind = label.partition("-")[0]
    caption = f"{_KINDS.get(kind)}\u00a0{numbers.get(label)}: {options.get(f'{kind}-cap', '')}"
    shown = [output["data"] for output in outputs if "data" in output]
    if kind in _KINDS and len(shown) != 1:
        raise RenderError(f"{page.name}: the cell {label} must show one result, not {len(shown)}")
    parts = [_folded(source)] if options.get("echo", echo) else []
    for data in shown:
        if "image/png" in data:
            png = base64.b64decode(data["image/png"])
            image = Path(f"{page.stem}_files", f"{label or len(png)}.png")
            (page.parent / image).parent.mkdir(exist_ok=True)
            (page.parent / image).write_bytes(png)
            parts.append(
                f"![{caption if label else ''}]({image.as_posix()}){{{f'#{label}' if label else ''}}}"
            )
        elif kind == "tbl":
            parts.append(f"::: {{#{label} .tbl}}\n{data['text/markdown']}\n\n: {caption}\n:::")
        else:
            parts.append(data.get("text/markdown") or f"~~~~~~\n{data['text/plain']}\n~~~~~~")
    return "\n\n".join(parts)


def execute(page: Path, environment: Mapping[str, str], echo: bool = False) -> str:
    """The Markdown of ``page``. Figures are written beside it. ``echo`` is the cells' default."""
    return _weave(page, lambda sources: _run(sources, page, environment), echo)


def execute_here(page: Path, names: dict[str, Any]) -> str:
    """The same without a kernel. The cells run in this process, and find ``names`` defined."""
    return _weave(page, lambda sources: [_run_here(each, names) for each in sources], echo=False)


def run_cells(text: str, names: dict[str, Any]) -> None:
    """Run the cells of a page's ``text`` in this process, for their effects alone."""
    for match in _CODE.finditer(text):
        _run_here(match["cell"] or match["inline"], names)


def executed_by_quarto(page: Path) -> str:
    """The same from the outputs that Quarto kept, so that no cell runs again."""
    return _weave(page, lambda sources: _kept(sources, page), echo=False)


def _weave(page: Path, outputs_of: Callable[[list[str]], list[Any]], echo: bool) -> str:
    text = page.read_text(encoding="utf-8")
    if found := _UNHANDLED.search(text):
        raise RenderError(f"{page.name}: {found[0]!r} needs Quarto")
    numbers: dict[str, int] = {}
    counts: Counter[str] = Counter()
    for label in map("".join, _LABEL.findall(text)):
        if label in numbers:
            raise RenderError(f"{page.name}: the label {label} is used twice")
        counts[kind := label.partition("-")[0]] += 1
        numbers[label] = counts[kind]

    def link(match: re.Match[str]) -> str:
        if match[1] not in numbers:
            raise RenderError(f"{page.name}: the reference {match[0]} is unresolved")
        return f"[{_KINDS[match[2]]}\u00a0{numbers[match[1]]}](#{match[1]})"

    text = re.sub(r"(?<![\w\\])@((fig|tbl|eq)-[\w-]*\w)", link, text)
    text = re.sub(
        r"\$\$((?:(?!\$\$).)+)\$\$ \{#(eq-[\w-]+)\}",
        lambda match: f"[$${match[1].strip()} \\qquad({numbers[match[2]]})$$]{{#{match[2]}}}",
        text,
        flags=re.S,
    )
    sources = [match["cell"] or match["inline"] for match in _CODE.finditer(text)]
    outputs = iter(outputs_of(sources) if sources else [])
    return _CODE.sub(
        lambda match: (
            _block(match["cell"], next(outputs), page, numbers, echo)
            if match["cell"]
            else _inline(next(outputs))
        ),
        text,
    )
