"""Execute a study's notebook with papermill and put the result in place of the old report."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from delab.analysis.report import OUTPUT_VARIABLE, PARAMS_VARIABLE, unknown
from delab.analysis.tables import write_text
from delab.analysis.tidy import project_file

GENERATED = {".csv", ".md", ".tex", ".png", ".pdf", ".json", ".ipynb", ".html"}


def execute(study: str, params: Path, parameters: Mapping[str, Any]) -> Path:
    """Build the report in a temporary folder, so that a failure leaves the old one whole."""
    try:
        import papermill
    except ImportError:
        raise ValueError(
            f"notebooks need the `pipeline` extra; `delab render {study} all` works without it"
        ) from None
    root = params.parent
    source = _source(study, root)
    known = list(papermill.inspect_notebook(str(source)))
    for name in parameters:
        if name not in known or name == "study":
            raise unknown("notebook parameter", name, [k for k in known if k != "study"])
    usual = root / "reports" / study
    output = Path(parameters.get("output") or usual)
    passed = {name: value for name, value in parameters.items() if name != "output"}
    passed |= {"study": study} if "study" in known else {}
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder)
        with _environment({PARAMS_VARIABLE: str(params.resolve()), OUTPUT_VARIABLE: folder}):
            try:
                notebook = papermill.execute_notebook(
                    str(source), None, passed, cwd=root, progress_bar=False, **_kernel()
                )
            except papermill.PapermillExecutionError as error:
                raise ValueError(
                    f"{source.name} failed, and {output} is as it was: {_cause(error)}"
                ) from error
        _write(notebook, draft, study)
        _publish(draft, output, prune=output.resolve() == usual.resolve())
    return output


def _source(study: str, root: Path) -> Path:
    for name in (study, "study"):
        if found := project_file(root, f"notebooks/{name}.ipynb"):
            return found
    raise ValueError(
        f"{root / 'notebooks'} has neither {study}.ipynb nor study.ipynb; "
        f"`delab render {study} all` needs no notebook"
    )


def _kernel() -> dict[str, Any]:
    """This environment's Python, on an encrypted channel where Jupyter offers one."""
    import zmq
    from jupyter_client import KernelManager
    from traitlets.config import Config

    config = Config()
    if hasattr(KernelManager, "transport_encryption") and zmq.has("curve"):
        config.KernelManager.transport_encryption = "auto"
    return {"kernel_name": "python3", "config": config}


def _cause(error: Any) -> str:
    """Bad input explains itself; anything else needs its traceback."""
    return error.evalue if error.ename in ("ValueError", "NoRuns") else str(error)


@contextmanager
def _environment(variables: Mapping[str, str]) -> Iterator[None]:
    """For the kernel to inherit."""
    before = dict(os.environ)
    os.environ.update(variables)
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(before)


def _write(notebook: Any, folder: Path, study: str) -> None:
    """The notebook less all that differs between runs and machines, and its HTML copy."""
    import nbformat

    from delab.analysis.webpage import webpage

    notebook.metadata = nbformat.from_dict(
        {"kernelspec": notebook.metadata.kernelspec, "language_info": {"name": "python"}}
    )
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        tags = list(cell.metadata.get("tags", []))
        cell.metadata = nbformat.from_dict({"tags": tags} if tags else {})
        if cell.cell_type == "code":  # warnings name files of this machine
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    write_text(folder / f"{study}.ipynb", nbformat.writes(notebook) + "\n")
    write_text(folder / f"{study}.html", webpage(notebook, study))


def _publish(draft: Path, output: Path, prune: bool) -> None:
    """Only a study's own folder is pruned: any other may hold the user's files."""
    names = {path.name for path in draft.iterdir()}
    output.mkdir(parents=True, exist_ok=True)
    # Copy first and rename afterwards, so that a full disk cannot leave half a report.
    with tempfile.TemporaryDirectory(dir=output, prefix=".") as nearby:
        shutil.copytree(draft, nearby, dirs_exist_ok=True)
        for name in names:
            Path(nearby, name).replace(output / name)
    for path in output.iterdir():
        if prune and path.name not in names and path.suffix in GENERATED:
            path.unlink()
