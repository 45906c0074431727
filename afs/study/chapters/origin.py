"""Where a chapter's numbers come from, in the words that go with each table it hands to a later chapter."""

from dataclasses import dataclass, field

from afs.study.chapters.parameters import Changes, code, spell_changes

UNCHANGED = "unchanged"


@dataclass
class Origin:
    """All ways in which the numbers depart from the profile's design."""

    notebook: str = ""
    changes: Changes = field(default_factory=dict)
    edited: bool = False  # the code is not that of our full study
    rescaled: bool = False  # the scale was given to `Chapter` itself, not as a notebook's parameter
    preview: str = ""  # how much of the design a preview kept
    sources: dict[tuple[str, str], str] = field(default_factory=dict)  # by notebook and table, their words
    from_preview: dict[tuple[str, str], bool] = field(default_factory=dict)  # whether each rests on one

    def __str__(self) -> str:
        """UNCHANGED, or such as "chapter 5 with ...; and from chapter 4 as a preview of ..."."""
        departures = []
        if self.changes:
            departures.append(f"with {spell_changes(self.changes)}")
        if self.edited:
            departures.append("with a changed cell or algorithm")
        if self.rescaled:
            departures.append("at a scale of its own")
        if self.preview:
            departures.append(f"as a preview of {self.preview}")

        origins = list(dict.fromkeys(words for words in self.sources.values() if words != UNCHANGED))
        if departures:
            place = f"chapter {chapter_number(self.notebook)}" if self.notebook else "a notebook"
            origins.insert(0, f"{place} {', '.join(departures)}")
        return "; and from ".join(origins) if origins else UNCHANGED


def chapter_number(notebook: str) -> str:
    """The 4 of 04_experiment. A notebook without a number goes by its name, as Markdown."""
    number = notebook.split("_")[0]
    return str(int(number)) if number.isdecimal() else code(notebook)
