"""The controls for choosing or uploading a shop."""

import os
import re
import tempfile
import warnings
from itertools import chain
from pathlib import Path
from typing import Any

import ipywidgets as widgets

import afs
from afs.display import text
from afs.files import ShopFileWarning, example_shop
from afs.files.cells.options import CHOICES
from afs.files.reading.summary import understood
from afs.playground.page import error_html, field, row
from afs.shifts import UNIT_NAMES

NAMED, GENERATED, EXAMPLE, UPLOADED, GIVEN = "the study's", "generated", "the example", "uploaded", "given"
SUFFIXES = ".csv,.tsv,.txt,.xlsx,.xlsm,.xlsb,.xls,.ods"
NAMES = afs.instance_names("second") + afs.instance_names("benchmark")
FIRST = "second-30x5-06"  # a small shop on which a short run shows a long trade-off
MOST_MEGABYTES = 10
# Jupyter's server drops a message of more than 10 MiB, and neither the kernel nor the user hears of it. So
# the browser must refuse such files. An upload button keeps its file input out of the page, and the
# script gets hold of it by standing in, once, for the `click` with which the button opens it.
UPLOAD_GUARD = f"""<script>document.addEventListener("click", (click) => {{
    const refusal = click.target.closest(".afs-playground")?.querySelector(".afs-refusal p");
    if (refusal) refusal.textContent = "";
    if (!refusal || !click.target.closest(".widget-upload")) return;
    function check(change) {{
        const files = [...change.target.files];
        const megabytes = files.reduce((sum, file) => sum + file.size, 0) / 1e6;
        if (megabytes <= {MOST_MEGABYTES}) return;
        change.stopImmediatePropagation();
        const names = files.map((file) => file.name).join(", ");
        refusal.textContent = `${{names}}: ${{megabytes.toFixed(1)}} MB is too large, and was not read. `
            + "Jupyter takes uploads of up to {MOST_MEGABYTES} MB. "
            + 'Open a larger shop in a cell, with Playground(afs.read("path/to/file")).';
    }}
    HTMLInputElement.prototype.click = function () {{
        delete HTMLInputElement.prototype.click;
        this.addEventListener("change", check, {{ capture: true, once: true }});
        this.click();
    }};
}}, true)</script>"""


class Shops:
    """`load` builds the shop that the `controls` describe, and leaves the Python that does so in `code`."""

    def __init__(self, given: afs.Instance | None) -> None:
        self._given, self.code = given, ""
        sources = [NAMED, GENERATED, EXAMPLE, UPLOADED]
        self.source = field(widgets.Dropdown, "Shop", 180, options=[GIVEN, *sources] if given else sources)
        self.jobs = field(widgets.IntText, "Jobs", 120, value=30)
        self.machines = field(widgets.IntText, "Part machines", 170, value=5)
        self.seed = field(widgets.IntText, "Shop number", 170, value=1)
        self.name = field(widgets.Dropdown, "Instance", 280, options=NAMES, value=FIRST)
        files = {"accept": SUFFIXES, "tooltip": f"up to {MOST_MEGABYTES} MB"}
        self.upload = field(widgets.FileUpload, "Upload a shop", 170, **files)
        self.setups = field(widgets.FileUpload, "Upload setups", 170, multiple=True, **files)
        remove = widgets.Button(description="Remove setups")
        # All options of `afs.read`, labelled as its messages name them. Texts report every key press, since
        # a click on a download would outrun a report on leaving the field.
        self.options = {
            "start": field(widgets.Text, "Start", 200, placeholder="2026-03-02 06:00"),
            "unit": field(widgets.Dropdown, "Unit", 140, options=["", *UNIT_NAMES.values()]),
            "hours": field(widgets.Text, "Hours", 330, placeholder="Mon-Fri 07:00-16:00; Sat 07:00-12:00"),
            "closed": field(widgets.Text, "Closed", 200, placeholder="2026-04-06"),
            "columns": field(widgets.Text, "Column", 330, placeholder="job=Order; part=Saw; part=Mill"),
            "sheet": field(widgets.Text, "Sheet", 150),
            "ignore_sheets": field(widgets.Text, "Ignore-sheet", 220, placeholder="Notes; Old"),
            "encoding": field(widgets.Text, "Encoding", 170, placeholder="cp1250"),
        }
        for name, choices in CHOICES.items():
            label = name.replace("_", "-").capitalize()
            self.options[name] = field(widgets.Dropdown, label, 160, options=["", *choices])
        self._controls_of = {
            GENERATED: (self.jobs, self.machines, self.seed),
            NAMED: (self.name,),
            UPLOADED: (self.setups, remove, *self.options.values()),
        }
        self.controls = [self.source, self.upload, *chain(*self._controls_of.values())]
        self.about = widgets.HTML()
        refusal = widgets.HTML("<p></p>").add_class("afs-refusal")  # filled in by UPLOAD_GUARD
        self.widget = widgets.VBox([row(*self.controls), refusal, self.about])
        remove.on_click(lambda _: setattr(self.setups, "value", ()))
        self.upload.observe(self._turn_to_upload, "value")

    def load(self) -> afs.Instance | None:
        """The chosen shop. If there is none, `about` says why."""
        for source, controls in self._controls_of.items():
            for control in controls:
                control.layout.display = None if source == self.source.value else "none"
        try:
            shop, code, notices = self._build()
        except Exception as error:
            self.about.value = error_html(error)
            return None
        self.code = f"import afs{'.files' if self.source.value == EXAMPLE else ''}\n{code}"
        notices = [f"{shop.name or 'This shop'}: {shop.n} jobs, {shop.m} part machines", *notices]
        self.about.value = f"<p>{'<br>'.join(map(text, notices))}</p>"
        return shop

    def _build(self) -> tuple[afs.Instance, str, list[str]]:
        if self.source.value == UPLOADED:
            return self._read_uploads()
        if self.source.value == NAMED:
            return afs.named(self.name.value), f"shop = afs.named({self.name.value!r})", []
        if self.source.value == GENERATED:
            n, m, seed = self.jobs.value, self.machines.value, self.seed.value
            code = f"shop = afs.generate({n}, {m}, {seed}, due_dates='stages')"
            return afs.generate(n, m, seed, due_dates="stages"), code, []
        if self.source.value == GIVEN and self._given:
            return self._given, "# shop is the one that you gave to Playground", []
        return example_shop(), "shop = afs.files.example_shop()", []

    def _read_uploads(self) -> tuple[afs.Instance, str, list[str]]:
        if not self.upload.value:
            raise ValueError(f"Upload a jobs table as CSV, or a workbook, of up to {MOST_MEGABYTES} MB.")
        options = {
            name: _option(name, field.value) for name, field in self.options.items() if field.value != ""
        }
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ShopFileWarning)
            paths = []
            for index, file in enumerate([*self.upload.value, *self.setups.value]):
                path = Path(folder, str(index), Path(file["name"]).name)  # two files may have one name
                path.parent.mkdir()
                path.write_bytes(file["content"])
                paths.append(path)
            try:
                shop = afs.read(paths[0], paths[1:], **options)
            except ValueError as error:
                raise ValueError(_for_the_page(str(error), paths)) from None
        notices = [str(warning.message) for warning in caught if warning.category is ShopFileWarning]
        given = "".join(f", {name}={value!r}" for name, value in options.items())
        code = f"shop = afs.read({paths[0].name!r}, {[path.name for path in paths[1:]]}{given})"
        return shop, code, [*understood(shop), *(_for_the_page(notice, paths) for notice in notices)]

    def _turn_to_upload(self, change: Any) -> None:
        if change.new and change.old and change.new[0]["name"] != change.old[0]["name"]:
            self.setups.value = ()  # they belonged to another shop
        self.source.value = UPLOADED


def _option(name: str, value: Any) -> Any:
    """A field's value as `afs.read` takes it."""
    if name not in ("columns", "ignore_sheets"):
        return value
    items = [item.strip() for item in value.split(";") if item.strip()]
    columns: dict[str, list[str]] = {}
    for role, _, title in (item.partition("=") for item in items):
        columns.setdefault(role.strip().lower(), []).append(title.strip())
    return columns if name == "columns" else items


def _for_the_page(message: str, paths: list[Path]) -> str:
    """The user knows the files by their names alone, and has a field Hours for the flag --hours."""
    for path in paths:
        message = message.replace(f"{path.parent}{os.sep}", "")
    return re.sub(r"(?<!\S)--([a-z][a-z-]+)( \(\w+=True\))?", lambda flag: flag[1].capitalize(), message)
