"""Give a table or figure its caption, write its files and show it in the notebook."""

import inspect
import re
import sys
from base64 import b64encode
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from delab.analysis.figures import Plot, about
from delab.analysis.markup import markdown
from delab.analysis.tables import Table, frame
from delab.analysis.tidy import NoRuns
from delab.errors import DelabError
from delab.places import IN_PROCESS

Item = Table | Plot
LONG, TALL = 45, 16  # a table of more rows, or a figure of more inches, is folded away


def as_item(thing: Any, caption: str = "", runs: pd.DataFrame | None = None) -> Item:
    """From a table, a DataFrame, a Matplotlib figure or axes, or a Seaborn grid."""
    caption = " ".join(caption.split())
    if isinstance(thing, pd.DataFrame):
        thing = frame(thing.reset_index(drop=not any(thing.index.names)))
    if isinstance(thing, Table | Plot):
        runs = thing.runs if runs is None else runs
        return replace(thing, caption=caption or thing.caption, runs=runs)
    if not isinstance(figure := getattr(thing, "figure", None), Figure):
        raise DelabError(f"expected a table, a DataFrame or a figure, not {type(thing).__name__}")
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close(figure)  # or the notebook would show it twice
    caption = " ".join([caption, *sorted(about(figure).remarks)]).strip()
    return Plot(figure, caption, about(figure).runs if runs is None else runs)


def write(name: str, item: Item, folder: Path) -> None:
    if not re.fullmatch(r"[\w-]+", name):
        raise DelabError(f"{name!r} cannot name an item: use letters, digits, _ and -")
    folder.mkdir(parents=True, exist_ok=True)
    for suffix in item.formats:
        item.save(folder / f"{name}.{suffix}")


def save(
    name: str,
    thing: Any,
    caption: str = "",
    *,
    runs: pd.DataFrame | None = None,
    folder: str | Path = ".",
) -> None:
    """Write a table as CSV, Markdown and LaTeX, or a figure as PNG and PDF, and `show` it.

    If its `runs` are reduced or stale, every file says so. A figure of `plots` and a table of
    `stats` know theirs.
    """
    item = as_item(thing, caption, runs)
    write(name, item, Path(folder))
    display_item(item, name, None, Path(folder, f"{name}.png"))


def show(
    thing: Any,
    caption: str = "",
    *,
    runs: pd.DataFrame | None = None,
    name: str = "",
    fold: bool | str | None = None,
) -> None:
    """Display a table or figure in a notebook. It may `fold` away, by default if it is long.

    It folds under its caption, or under `fold` if that is a text.
    """
    if _shell():
        display_item(as_item(thing, caption, runs), name, fold)


def display_item(item: Item, name: str, fold: bool | str | None, saved: Path | None = None) -> None:
    """As `show`. `saved` is the PNG file of a figure that has just been written."""
    if not _shell():
        return
    from IPython.display import Image, display

    title = name and f"{name.replace('_', ' ').capitalize()}."
    head = title and f"**{markdown(title)}** "
    if isinstance(item, Plot):  # a light preview: the figure itself lies beside the notebook
        image, long = item.preview(saved), item.figure.get_figheight() > TALL
        body = f"![{title}](data:image/png;base64,{b64encode(image).decode()})\n"
    else:
        body, long = item._repr_markdown_(), sum(len(block.rows) for block in item.blocks) > LONG
    if long if fold is None else fold:
        line = fold if isinstance(fold, str) else f"{title} {item.full_caption}"
        line = line.replace("&", "&amp;").replace("<", "&lt;").replace("$", "&#36;")
        text = f"<details><summary>{line}</summary>\n\n{body}\n</details>"
    elif isinstance(item, Plot):
        display(Image(image, alt=item.caption))
        links = ", ".join(f"[{markdown(file)}](../{file})" for file in about(item.figure).code)
        text = head + markdown(item.full_caption) + (links and f" The code: {links}.")
    else:
        text = head + body
    display({"text/markdown": text}, raw=True, metadata={"item": name})  # the site links its files


def say(text: str, *, place: Any = None) -> Any:
    """Display Markdown in a notebook. With `place=True`, returns a place for a later `say`."""
    if not _shell():
        return None
    from IPython.display import display

    content = {"text/markdown": inspect.cleandoc(text)}
    if place in (None, True):
        return display(content, raw=True, display_id=place)
    return place.update(content, raw=True)


def left_out(reason: object) -> str:
    return f"*Left out: {markdown(str(reason))}.*"


def go_on_without_runs() -> None:
    """Have the notebook end a cell that raises `NoRuns` with one line, and run the next."""
    if shell := _shell():
        if NoRuns not in shell.custom_exceptions:
            shell.events.register("post_run_cell", _forgive)
        shell.set_custom_exc((NoRuns,), lambda _, kind, error, *a, **k: say(left_out(error)))


def _forgive(result: Any) -> None:
    if result and isinstance(result.error_in_exec, NoRuns):
        result.error_in_exec = None


def _shell() -> Any:
    ipython = sys.modules.get("IPython")
    return ipython.get_ipython() if ipython and not IN_PROCESS.get() else None
