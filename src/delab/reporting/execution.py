"""Execute a notebook with papermill and put the result in place of the old report.

The kernel imports the analysis, which takes seconds, so this process does not.
"""

import ast
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from delab.errors import DelabError
from delab.paths import PACKAGE
from delab.places import OUTPUT_VARIABLE, PARAMS_VARIABLE, project_file
from delab.reporting.sources import notebooks_of, read_cells, unknown

GENERATED = {".csv", ".md", ".tex", ".png", ".pdf", ".json", ".ipynb", ".html"}


def report(study: str, params: Path, parameters: Mapping[str, Any]) -> Path:
    """Fill reports/<study>, or the folder of the parameter `output`, and return it."""
    source = notebooks_of(study, params.parent)[0]
    known = _parameters(source)
    for name in parameters:
        if name not in known or name == "study":
            raise unknown("notebook parameter", name, [k for k in known if k != "study"])
    usual = params.parent / "reports" / study
    output = Path(parameters.get("output") or usual)
    passed = {name: value for name, value in parameters.items() if name != "output"}
    passed |= {"study": study} if "study" in known else {}
    with _drafting(source, params, output, pruned=usual) as draft:
        _write(_execute(source, params, passed, output), draft, study)
    return output


def summary(params: Path) -> Path:
    """Execute notebooks/summary.ipynb, which writes into reports/. Without the `pipeline` extra
    its cells run as `delab render` runs them, which gives all but the executed notebook."""
    source = project_file(params.parent, "notebooks/summary.ipynb")
    if source is None:
        raise DelabError("there is no notebooks/summary.ipynb")
    output = params.parent / "reports"
    with _drafting(source, params, output, pruned=output / "summary") as draft:
        if find_spec("papermill"):
            notebook = _execute(source, params, {}, output)
            printed = (o for cell in notebook.cells for o in cell.get("outputs", []))
            print(*(o.text for o in printed if o.get("name") == "stdout"), sep="", end="")
            _write(notebook, draft / "summary", "summary")
        else:
            from delab.reporting.tagged import run_every_cell

            run_every_cell(source, params)
    return output / "README.md"


def _parameters(source: Path) -> list[str]:
    code = "\n".join(cell.source for cell in read_cells(source) if "parameters" in cell.tags)
    names = (node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name))
    return [name.id for name in names if isinstance(name.ctx, ast.Store)]


@contextmanager
def _drafting(source: Path, params: Path, output: Path, pruned: Path) -> Iterator[Path]:
    """A folder to build a report in, so that a failure leaves the old one whole."""
    before, environment = _inputs(source, params), dict(os.environ)
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update({PARAMS_VARIABLE: str(params.resolve()), OUTPUT_VARIABLE: folder})
        try:
            yield Path(folder)
        finally:
            os.environ.clear()
            os.environ.update(environment)
        # DVC hashes a stage's inputs when it ends, and would take the report for the new code's.
        if changed := before ^ _inputs(source, params):
            raise DelabError(
                f"{min(changed)[0]} changed while {source.name} ran, so {output} is as it was; "
                "run it again"
            )
        _publish(Path(folder), output, pruned)


def _inputs(source: Path, params: Path) -> set[tuple[Path, int, int]]:
    """The files that a report is made from, each with its time and size."""
    printed = project_file(params.parent, "data/published")
    files = [source, params, *notebooks_of(source.stem, params.parent), *PACKAGE.rglob("*.py")]
    files += (params.parent / "build" / "tidy").glob(f"{source.stem}.parquet")
    files += printed.glob("*.csv") if printed else []
    return {(f, f.stat().st_mtime_ns, f.stat().st_size) for f in files if f.exists()}


def _execute(source: Path, params: Path, parameters: dict[str, Any], output: Path) -> Any:
    if not find_spec("papermill"):
        raise DelabError("notebooks need the `pipeline` extra; `delab render` works without it")
    # If it can, jsonschema imports this, which builds grammars for seconds. No notebook needs them.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    import papermill

    template = str(source).replace("{", "{{").replace("}", "}}")  # papermill formats its paths
    try:
        return papermill.execute_notebook(
            template,
            None,
            parameters,
            cwd=params.parent,
            progress_bar=False,
            language="python",
            **_kernel(),
        )
    except papermill.PapermillExecutionError as error:
        # Bad input explains itself; anything else needs its traceback.
        cause = error.evalue if error.ename in ("DelabError", "NoRuns", "PlacedError") else error
        raise DelabError(f"{source.name} failed, and {output} is as it was: {cause}") from error


def _kernel() -> dict[str, Any]:
    """This Python, whatever kernels the user has, on an encrypted channel if Jupyter offers one."""
    import asyncio

    import zmq
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import AsyncKernelManager

    class ThisPython(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)
            if self.has_trait("transport_encryption") and zmq.has("curve"):
                self.transport_encryption = "auto"

        async def shutdown_kernel(self, *args: Any, **options: Any) -> None:  # type: ignore[override]
            # It begins with an interrupt, which a kernel still on its last reply logs as an error.
            await asyncio.sleep(0.2)
            await super().shutdown_kernel(*args, **options)

    # Figures are made of so many objects that frequent collections cost a twentieth of the time.
    rarely = "--IPKernelApp.exec_lines=__import__('gc').set_threshold(50_000)"
    return {
        "kernel_name": "python3",
        "kernel_manager_class": ThisPython,
        "extra_arguments": [rarely],
    }


def _write(notebook: Any, folder: Path, study: str) -> None:
    """The notebook less all that differs between runs and machines, and its HTML copy."""
    import nbformat
    from nbconvert import HTMLExporter

    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}  # as `_kernel`
    notebook.metadata = nbformat.from_dict(
        {"kernelspec": kernel, "language_info": {"name": "python"}}
    )
    notebook.nbformat_minor = max(5, notebook.nbformat_minor)  # the first with ids
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        tags = list(cell.metadata.get("tags", []))
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        if cell.cell_type == "markdown":
            cell.source = _relinked(cell.source)
        elif cell.cell_type == "code":
            cell.outputs = _steady(cell.outputs)
            for data in (output.get("data", {}) for output in cell.outputs):
                if "text/markdown" in data:
                    data["text/markdown"] = _relinked(data["text/markdown"])
    folder.mkdir(exist_ok=True)
    (folder / f"{study}.ipynb").write_bytes(f"{nbformat.writes(notebook)}\n".encode())
    page, _ = HTMLExporter().from_notebook_node(notebook, {"metadata": {"name": study}})
    (folder / f"{study}.html").write_bytes(page.encode())


def _steady(outputs: list[Any]) -> list[Any]:
    """Drop progress and warnings, and join printed text, which the kernel cuts by the clock."""
    kept: list[Any] = []
    for output in outputs:
        if kept and kept[-1].get("name") == output.get("name") == "stdout":
            kept[-1].text += output.text
        elif output.get("name") != "stderr":
            kept.append(output)
    return kept


def _relinked(text: str) -> str:
    """Links that were written in notebooks/, for a copy in reports/<study>/."""
    text = text.replace("](../", "](../../").replace("](extend.", "](../../notebooks/extend.")
    return re.sub(r"\]\(([\w-]+)\.ipynb", r"](../\1/\1.ipynb", text)


def _publish(draft: Path, output: Path, pruned: Path) -> None:
    """Only a report's own folder is `pruned` of older files: any other may hold the user's."""
    made = [path.relative_to(draft) for path in draft.rglob("*") if path.is_file()]
    output.mkdir(parents=True, exist_ok=True)
    # Copy first and rename afterwards, so that a full disk cannot leave half a report.
    with tempfile.TemporaryDirectory(dir=output, prefix=".") as nearby:
        shutil.copytree(draft, nearby, dirs_exist_ok=True)
        for name in made:
            (output / name).parent.mkdir(parents=True, exist_ok=True)
            Path(nearby, name).replace(output / name)
    kept = {(output / name).parent.resolve() / name.name for name in made}
    if any(path.parent == pruned.resolve() for path in kept):
        for path in pruned.resolve().iterdir():
            if path not in kept and path.suffix in GENERATED:
                path.unlink()
