"""Build build/site with Sphinx, from docs/ and the executed notebooks in reports/.

The pages are first laid out in a copy of the project's tree, so that a link works both on the site
and in the repository. Nothing is computed: run `make repro` first to show new results.
"""

import json
import re
import shutil
import sys
from pathlib import Path

import nbformat
from PIL import Image
from ruamel.yaml import YAML
from sphinx.cmd.build import build_main

from delab.analysis.markup import markdown
from delab.reporting.study import BESIDE

ROOT = Path(__file__).resolve().parents[1]
SOURCE, SITE = ROOT / "build" / "site-source", ROOT / "build" / "site"
PART = re.compile(r"_part(\d+)$")  # a further page of a figure
COPIED = ["docs", "reports", "notebooks", "examples", "data/published", "src/delab/algorithms"]


def slug(heading: str) -> str:
    return re.sub(r"\W+", "-", heading.lower()).strip("-")


def title_of(item: str) -> str:
    name = PART.sub(r", part \1", item.removesuffix(BESIDE))
    kind, _, rest = name.replace("_", " ").partition(" ")
    title = f"{kind.capitalize()} {rest}" if rest[:1].isdigit() else f"{kind.capitalize()} “{rest}”"
    return markdown(f"{title} beside the paper" if item.endswith(BESIDE) else title)


def downloads(text: str) -> str:
    """A link to a source notebook gives the file: only executed ones are pages."""
    return re.sub(r"\]\(((?:\.\./)+notebooks/[\w-]+\.ipynb)\)", r"](path:\1)", text)


def sections(cells: list) -> dict[str, list]:
    """A notebook's cells under each second-level heading. Those up to the verdict have none."""
    found, heading = {"": []}, ""
    for cell in cells:
        if cell.cell_type != "markdown":
            found[heading].append(cell)
            continue
        for part in filter(str.strip, re.split(r"(?m)^(?=## )", cell.source)):
            if part.startswith("## ") and not part.startswith("## Verdict"):
                heading, _, part = part.removeprefix("## ").partition("\n")
                found[heading] = []
            part = re.sub(r"(?ms)^\*\*Contents\.\*\*.*", "", part)  # the site has its own
            found[heading].append(nbformat.v4.new_markdown_cell(re.sub(r"(?m)^###", "##", part)))
    return found


def shown(output: dict) -> str:
    """An output's text. What the notebook folds away is a link to its own page."""
    text, item = output["data"]["text/markdown"], output["metadata"].get("item")
    if item and (folded := re.match(r"<details><summary>(.*?)</summary>", text, re.DOTALL)):
        line = markdown(folded[1].replace("&#36;", "$").replace("&lt;", "<").replace("&amp;", "&"))
        return f"→ [{line}]({item}.md)"
    return text + f"\n\n[{title_of(item)} as files]({item}.md)" if item else text


class Report:
    """The pages of one study: an overview, a page for each section, table and figure."""

    def __init__(self, name: str) -> None:
        self.name, self.folder = name, SOURCE / "reports" / name
        self.notebook = nbformat.read(self.folder / f"{name}.ipynb", 4)
        heading = self.notebook.cells[0].source.splitlines()[0].removeprefix("# ")
        own = (ROOT / "notebooks" / f"{name}.ipynb").exists()
        self.title = heading.partition(":")[0] if own else markdown(name)
        self.sections = sections(self.notebook.cells)
        index = self.folder / "captions.json"
        captions = json.loads(index.read_text("utf-8")) if index.exists() else {}
        files = sorted([*self.folder.glob("*.md"), *self.folder.glob("*.png")])
        self.captions = {file.stem: captions.get(PART.sub("", file.stem), "") for file in files}
        self.captions |= captions
        self.items = sorted(self.captions, key=lambda item: re.sub(r"\d+", padded, item))
        self.listed = [item for item in self.items if not item.endswith(BESIDE)]

    def is_figure(self, item: str) -> bool:
        return (self.folder / f"{item}.png").exists()

    def write(self) -> None:
        for item in self.items:
            self.write_item(item)
        (_, overview), *parts = self.sections.items()
        parts = [(heading, cells) for heading, cells in parts if has_content(cells)]
        for heading, cells in parts:
            title = nbformat.v4.new_markdown_cell(f"# {self.title}: {heading}")
            self.write_notebook(slug(heading), [title, *cells])
        contents = [f"{heading} <{slug(heading)}>" for heading, _ in parts]
        lines = ["## Contents", "```{toctree}", ":maxdepth: 1", *contents, "```"] if parts else []
        lines += ["## Tables and figures", *map(self.entry, self.listed)]
        self.write_notebook(self.name, [*overview, nbformat.v4.new_markdown_cell("\n".join(lines))])

    def about(self, item: str) -> str:
        """The first sentence of its caption."""
        return markdown(re.split(r"(?<=[a-zD)]\.) (?=[A-Z])", self.captions[item])[0])

    def entry(self, item: str) -> str:
        beside = f" [Beside the paper]({item}{BESIDE}.md)." if item + BESIDE in self.items else ""
        return f"- [{title_of(item)}]({item}.md). {self.about(item)}{beside}"

    def related(self, item: str) -> list[str]:
        """Links to an item's comparison with the paper, its neighbours and its other target."""
        own = item.removesuffix(BESIDE)
        twin = own if item != own else own + BESIDE
        links = [f"[{title_of(twin)}]({twin}.md)"] if twin in self.items else []
        at = self.listed.index(own)
        links += [f"[← {title_of(other)}]({other}.md)" for other in self.listed[:at][-1:]]
        links += [f"[{title_of(other)} →]({other}.md)" for other in self.listed[at + 1 :][:1]]
        if found := re.fullmatch(r"(table|figure)_success(?:_(\w+))?", item):
            kind, study = found[1], found[2] if self.name == "summary" else self.name
            other, text = f"summary/{kind}_success_{study}.png", "At each suite's own target"
            if self.name == "summary":
                other, text = f"{study}/{kind}_success.png", "At the study's own target"
            page = Path(other).with_suffix(".md")
            if (ROOT / "reports" / (other if kind == "figure" else page)).exists():
                links.append(f"[{text}](../{page})")
        return links

    def write_item(self, item: str) -> None:
        page = self.folder / f"{item}.md"
        if self.is_figure(item):
            body = f"![{title_of(item)}]({item}.png)\n\n{markdown(self.captions[item])}"
            with Image.open(self.folder / f"{item}.png") as image:
                image.thumbnail((560, 560))
                image.save(self.folder / f"{item}.small.png")
        else:
            body = page.read_text("utf-8")
        kinds = {"csv": "CSV", "tex": "LaTeX", "pdf": "PDF", "png": "PNG"}
        links = [f"[{self.title}]({self.name}.ipynb)"]
        for suffix, kind in kinds.items():
            if (file := page.with_suffix(f".{suffix}")).exists():
                download = file.with_name(f"{self.name}_{file.name}")  # every study has a table_1
                shutil.copy(file, download)
                links.append(f"[{kind}](path:{download.name})")
        head = f"---\norphan: true\n---\n# {self.title} {title_of(item)}"  # as one searches for it
        parts = [head, " · ".join(links), " · ".join(self.related(item)), body]
        page.write_text("\n\n".join(parts) + "\n", "utf-8")

    def write_notebook(self, name: str, cells: list) -> None:
        for cell in cells:
            if cell.cell_type == "markdown":
                cell.source = self.relinked(cell.source)
                continue
            plumbing = not makes_an_item(cell) and name == self.name
            cell.metadata["tags"] = ["remove-input" if plumbing else "hide-input"]
            for output in cell.outputs:
                if "text/markdown" in output.get("data", {}):
                    output["data"]["text/markdown"] = self.relinked(shown(output))
        notebook = nbformat.v4.new_notebook(cells=cells, metadata=self.notebook.metadata)
        nbformat.write(notebook, self.folder / f"{name}.ipynb")

    def relinked(self, text: str) -> str:
        """A link to a section goes to that section's page."""
        return downloads(re.sub(r"\]\(#([^)]+)\)", lambda m: f"]({slug(m[1])}.ipynb)", text))

    def gallery(self) -> list[str]:
        place = f"reports/{self.name}"
        lines = [
            f"- [![]({place}/{item}.small.png){title_of(item)}]({place}/{item}.md). "
            + self.about(item)
            for item in filter(self.is_figure, self.items)
        ]
        return [f"## {self.title}", "```{container} gallery", *lines, "```"] if lines else []


def padded(number: re.Match) -> str:
    return number[0].zfill(5)


def makes_an_item(cell: dict) -> bool:
    return any(tag.startswith(("table_", "figure_")) for tag in cell["metadata"].get("tags", []))


def has_content(cells: list) -> bool:
    return any(cell.get("outputs") for cell in cells) or not any("outputs" in c for c in cells)


def front_page(reports: list[Report]) -> str:
    page = (ROOT / "docs/site/index.md").read_text("utf-8")
    # From its headline to its figure, with links that start in reports/.
    found = re.search(r"(?ms)^\*\*.*?^!\[.*?$", (ROOT / "reports/README.md").read_text("utf-8"))
    page = page.replace("VERDICTS", found[0].replace("](", "](reports/") if found else "")
    paths = {report.title: f"reports/{report.name}/{report.name}" for report in reports}
    others = [f"[{title}]({path}.ipynb)" for title, path in paths.items() if path not in page]
    page = page.replace("OTHER_STUDIES", f"Further studies: {', '.join(others)}." if others else "")
    return page.replace("STUDIES", "\n".join(f"{title} <{path}>" for title, path in paths.items()))


def lay_out() -> None:
    for folder in (SOURCE, SITE):
        shutil.rmtree(folder, ignore_errors=True)
    for folder in COPIED:
        shutil.copytree(ROOT / folder, SOURCE / folder)
    for file in ("params.yaml", "CHANGELOG.md"):
        shutil.copy(ROOT / file, SOURCE)
    (SOURCE / "reports" / "README.md").write_text(
        "---\norphan: true\n---\n" + (ROOT / "reports/README.md").read_text("utf-8"), "utf-8"
    )
    for page in (SOURCE / "docs").rglob("*.md"):
        page.write_text(downloads(page.read_text("utf-8")), "utf-8")

    names = [*YAML(typ="safe").load(ROOT / "params.yaml")["studies"], "summary"]
    reports = [Report(n) for n in names if (ROOT / "reports" / n / f"{n}.ipynb").exists()]
    for report in reports:
        report.write()
    gallery = ["# Gallery", *(line for report in reports for line in report.gallery())]
    (SOURCE / "gallery.md").write_text("\n".join(gallery) + "\n", "utf-8")
    (SOURCE / "index.md").write_text(front_page(reports), "utf-8")


if __name__ == "__main__":
    lay_out()
    options = ["--fail-on-warning", "--quiet", "--jobs", "auto", "--conf-dir", ROOT / "docs/site"]
    options += ["--doctree-dir", SOURCE / ".doctrees"]
    failed = build_main([str(each) for each in [*options, SOURCE, SITE]])
    sys.exit(failed or print(f"The site is at {SITE / 'index.html'}"))
