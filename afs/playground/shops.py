"""The controls for choosing or uploading a shop."""

import os
import tempfile
import warnings
from pathlib import Path
from typing import Any

import ipywidgets as widgets

import afs
from afs.display import block, text
from afs.files import ShopFileWarning, example_shop
from afs.files.reading.summary import understood
from afs.instance import Instance
from afs.playground.settings import field, row

GENERATED, BENCHMARK, EXAMPLE, UPLOADED, GIVEN = "generated", "benchmark", "the example", "uploaded", "given"
SUFFIXES = ".csv,.tsv,.txt,.xlsx,.xlsm,.xlsb,.xls,.ods"
FIRST = "benchmark-30x5-10"  # of the smallest instances, the one with most points on its best-known front


class Shops:
    def __init__(self, given: Instance | None) -> None:
        self._given = given
        sources = [GIVEN] * (given is not None) + [BENCHMARK, GENERATED, EXAMPLE, UPLOADED]
        self.source = field(widgets.Dropdown, "Shop", 180, options=sources)
        self.jobs = field(widgets.IntText, "Jobs", 120, value=30)
        self.machines = field(widgets.IntText, "Part machines", 170, value=5)
        self.seed = field(widgets.IntText, "Shop number", 170, value=1)
        self.name = field(widgets.Dropdown, "Instance", 280, options=afs.instance_names(), value=FIRST)
        self.start = field(
            widgets.Text, "Time 0", 270, placeholder="if due dates are dates", continuous_update=False
        )
        self.unit = field(
            widgets.Dropdown, "Times are", 180, options=["", "seconds", "minutes", "hours", "days"]
        )
        self.hours, self.closed = (
            field(widgets.Text, label, 330, placeholder=example, continuous_update=False)
            for label, example in (
                ("Hours", "Mon-Fri 07:00-16:00; Sat 07:00-12:00"),
                ("Closed", "2026-04-06"),
            )
        )
        self.per_piece = field(widgets.Checkbox, "Times are per piece", 170, indent=False)
        self.upload = field(widgets.FileUpload, "Upload a shop", 170, accept=SUFFIXES)
        self.setups = field(widgets.FileUpload, "Upload setups", 170, accept=SUFFIXES, multiple=True)
        self.about = widgets.HTML()
        self._own = {
            GENERATED: (self.jobs, self.machines, self.seed),
            BENCHMARK: (self.name,),
            UPLOADED: (self.setups, self.start, self.unit, self.hours, self.closed, self.per_piece),
        }
        self.controls = [self.source, self.upload, *(each for own in self._own.values() for each in own)]
        self.widget = widgets.VBox([row(*self.controls), self.about])
        self._chosen: list[Any] | None = None
        self._shop: Instance | None = None

        self.upload.observe(self._turn_to_upload, "value")
        self.source.observe(lambda _: self._show_own_controls(), "value")
        self._show_own_controls()

    def load(self) -> Instance | None:
        """The chosen shop, the same object until a control changes. If there is none, `about` says why."""
        chosen = [control.value for control in self.controls]
        if chosen != self._chosen:
            self._chosen, self._shop = chosen, None
            try:
                self._shop, notices = self._build()
                self.about.value = block(f"<p>{'<br>'.join(map(text, notices))}</p>")
            except ValueError as error:
                self.about.value = block(f'<p class="afs-error">{text(str(error))}</p>')
        return self._shop

    def _build(self) -> tuple[Instance | None, list[str]]:
        source, notices = self.source.value, list[str]()
        if source == UPLOADED and not self.upload.value:
            return None, ["Upload a jobs table as CSV, or a workbook."]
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
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ShopFileWarning)
            paths = []
            for index, file in enumerate([*self.upload.value, *self.setups.value]):
                paths.append(Path(folder, str(index), Path(file["name"]).name))
                paths[-1].parent.mkdir()
                paths[-1].write_bytes(file["content"])

            def plain(message: object) -> str:
                words = str(message)
                for path in paths:
                    words = words.replace(f"{path.parent}{os.sep}", "")
                return words

            given = {
                name: getattr(self, name).value for name in ("start", "unit", "hours", "closed", "per_piece")
            }
            try:
                shop = afs.read(
                    paths[0], paths[1:], **{name: value for name, value in given.items() if value}
                )
            except ValueError as error:
                raise ValueError(plain(error)) from None
        notices = [plain(each.message) for each in caught if each.category is ShopFileWarning]
        return shop, [*understood(shop), *notices]

    def _turn_to_upload(self, change: Any) -> None:
        if change.new and change.old and change.new[0]["name"] != change.old[0]["name"]:
            self.setups.value = ()  # they belonged to another shop
        self.source.value = UPLOADED

    def _show_own_controls(self) -> None:
        for source, controls in self._own.items():
            for control in controls:
                control.layout.display = None if source == self.source.value else "none"
