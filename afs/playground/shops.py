"""The controls for choosing or uploading a shop."""

import os
import tempfile
import warnings
from itertools import chain
from pathlib import Path
from typing import Any

import ipywidgets as widgets

import afs
from afs.display import text
from afs.files import ShopFileWarning, example_shop
from afs.files.reading.summary import understood
from afs.instance import Instance
from afs.playground.settings import error_html, field, row
from afs.shifts import UNIT_NAMES

GENERATED, BENCHMARK, EXAMPLE, UPLOADED, GIVEN = "generated", "benchmark", "the example", "uploaded", "given"
SUFFIXES = ".csv,.tsv,.txt,.xlsx,.xlsm,.xlsb,.xls,.ods"
FIRST = "benchmark-30x5-10"  # of the smallest instances, the one with most points on its best-known front
MOST_MEGABYTES = 10
# Jupyter's server drops a message of more than 10 MiB, and neither the kernel nor the user hears of it. So
# the browser must refuse such files. An upload button keeps its file input out of the page, and the
# script gets hold of it by standing in, once, for the `click` with which the button opens it.
UPLOAD_GUARD = f"""<script>document.addEventListener("click", (click) => {{
    const button = click.target.closest(".afs-playground .widget-upload");
    if (!button) return;
    const refusal = button.closest(".afs-playground").querySelector(".afs-refusal p");
    function check(change) {{
        const files = [...change.target.files];
        const megabytes = files.reduce((sum, file) => sum + file.size, 0) / 1e6;
        refusal.textContent = "";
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
    """The controls are in `controls`, and `load` builds the shop that they describe."""

    def __init__(self, given: Instance | None) -> None:
        self._given = given
        sources = [BENCHMARK, GENERATED, EXAMPLE, UPLOADED]
        if given is not None:
            sources.insert(0, GIVEN)
        self.source = field(widgets.Dropdown, "Shop", 180, options=sources)
        self.jobs = field(widgets.IntText, "Jobs", 120, value=30)
        self.machines = field(widgets.IntText, "Part machines", 170, value=5)
        self.seed = field(widgets.IntText, "Shop number", 170, value=1)
        self.name = field(widgets.Dropdown, "Instance", 280, options=afs.instance_names(), value=FIRST)
        # These report every key press: a click on a download would outrun a report on leaving the field.
        self.start = field(widgets.Text, "Time 0", 270, placeholder="if due dates are dates")
        self.hours = field(widgets.Text, "Hours", 330, placeholder="Mon-Fri 07:00-16:00; Sat 07:00-12:00")
        self.closed = field(widgets.Text, "Closed", 330, placeholder="2026-04-06")
        self.unit = field(widgets.Dropdown, "Times are", 180, options=["", *UNIT_NAMES.values()])
        self.per_piece = field(widgets.Checkbox, "Times are per piece", 170, indent=False)
        files = {"accept": SUFFIXES, "tooltip": f"up to {MOST_MEGABYTES} MB"}
        self.upload = field(widgets.FileUpload, "Upload a shop", 170, **files)
        self.setups = field(widgets.FileUpload, "Upload setups", 170, multiple=True, **files)
        self._controls_of = {
            GENERATED: (self.jobs, self.machines, self.seed),
            BENCHMARK: (self.name,),
            UPLOADED: (self.setups, self.start, self.unit, self.hours, self.closed, self.per_piece),
        }
        self.controls = [self.source, self.upload, *chain(*self._controls_of.values())]
        self.about = widgets.HTML()
        refusal = widgets.HTML("<p></p>").add_class("afs-refusal")  # filled in by UPLOAD_GUARD
        self.widget = widgets.VBox([row(*self.controls), refusal, self.about])

        self.upload.observe(self._turn_to_upload, "value")
        self.source.observe(lambda _: self._show_controls_of_source(), "value")
        self._show_controls_of_source()

    def load(self) -> Instance | None:
        """The chosen shop. If there is none, `about` says why."""
        try:
            shop, notices = self._build()
        except Exception as error:
            self.about.value = error_html(error)
            return None
        self.about.value = f"<p>{'<br>'.join(map(text, notices))}</p>"
        return shop

    def _build(self) -> tuple[Instance | None, list[str]]:
        source = self.source.value
        notices: list[str] = []
        if source == UPLOADED and not self.upload.value:
            return None, [f"Upload a jobs table as CSV, or a workbook, of up to {MOST_MEGABYTES} MB."]
        if source == UPLOADED:
            shop, notices = self._read_uploads()
        elif source == BENCHMARK:
            shop = afs.named(self.name.value)
        elif source == GENERATED:
            shop = afs.generate(self.jobs.value, self.machines.value, self.seed.value)
        else:
            shop = self._given if source == GIVEN and self._given else example_shop()
        return shop, [f"{shop.name or 'This shop'}: {shop.n} jobs, {shop.m} part machines", *notices]

    def _read_uploads(self) -> tuple[Instance, list[str]]:
        controls = {name: getattr(self, name) for name in ("start", "unit", "hours", "closed", "per_piece")}
        options = {name: control.value for name, control in controls.items() if control.value}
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
                raise ValueError(_without_folders(str(error), paths)) from None
        notices = [str(warning.message) for warning in caught if warning.category is ShopFileWarning]
        return shop, [*understood(shop), *(_without_folders(notice, paths) for notice in notices)]

    def _turn_to_upload(self, change: Any) -> None:
        if change.new and change.old and change.new[0]["name"] != change.old[0]["name"]:
            self.setups.value = ()  # they belonged to another shop
        self.source.value = UPLOADED

    def _show_controls_of_source(self) -> None:
        for source, controls in self._controls_of.items():
            for control in controls:
                control.layout.display = None if source == self.source.value else "none"


def _without_folders(message: str, paths: list[Path]) -> str:
    """The user knows the files by their names alone."""
    for path in paths:
        message = message.replace(f"{path.parent}{os.sep}", "")
    return message
