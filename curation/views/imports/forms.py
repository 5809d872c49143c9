"""Choosing files, and changing how they are read."""

from collections.abc import Iterable, Iterator
from typing import Any

from django import forms

from curation.codebook import Codebook
from curation.importing.matching import Unmatched
from curation.importing.preview import Preview
from curation.models.imports import ImportKind
from curation.reading.dates import DateOrder
from curation.reading.layouts.catalogue import READERS
from curation.reading.options import Options, validated_options
from curation.reading.report import Conventions

MOST_UNMATCHED_SHOWN = 100
LEFT_OUT = "(leave out)"
ROUNDS = {"final": "Final", "first": "First round", "second": "Second round"}
ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European (cp1252)",
    "cp1250": "Central European (cp1250)",
    "cp1251": "Cyrillic (cp1251)",
    "cp1253": "Greek (cp1253)",
    "cp1254": "Turkish (cp1254)",
    "mac_roman": "Mac Roman",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Chinese (GB 18030)",
    "cp949": "Korean (cp949)",
}
DATE_EXAMPLES = {DateOrder.DMY: "31/12/20", DateOrder.MDY: "12/31/20", DateOrder.YMD: "20/12/31"}
ENDS = {False: "last day in force", True: "first day lifted"}
ENTRY_ROLES = (
    *("region", "npi", "start", "end", "value", "households"),
    *("source", "quote", "end_source", "end_quote"),
)
WIDE_LAYOUTS = ("wide", "oxcgrt_wide", "jhu", "by_region")


class ManyFiles(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.FileField):
    widget = ManyFiles

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        return [forms.FileField.clean(self, file, initial) for file in data or [None]]


class UploadForm(forms.Form):
    kind = forms.ChoiceField(choices=ImportKind.choices, widget=forms.HiddenInput)
    uploads = ManyFilesField(
        label="Files",
        help_text="CSV or workbooks (.xlsx, .ods, .xls). Several files make one import.",
    )
    round = forms.ChoiceField(
        label="Import as",
        choices=list(ROUNDS.items()),
        required=False,
        help_text="Two people's sheets, as first and second round, give their conflicts.",
    )

    def __init__(self, data: Any = None, files: Any = None, *, kind: str) -> None:
        super().__init__(data, files, initial={"kind": kind})
        if kind != ImportKind.ENTRIES:
            del self.fields["round"]


class OptionsForm(forms.Form):
    """Each choice starts at what was found in the files. A field is named after its option."""

    def __init__(self, *args: Any, options: Options, preview: Preview, codebook: Codebook) -> None:
        super().__init__(*args)
        self.options, self.preview = options, preview
        self.found = preview.files[0]
        self._add_reading()
        if preview.kind == ImportKind.ENTRIES:
            self._add_entries(codebook)
        elif preview.kind == ImportKind.COUNTS:
            self._add_counts()
        self._add_unknown_regions()
        self.settings = [self[name] for name in self.fields]
        self.roles = list(dict.fromkeys([*self._roles(codebook), *options.columns]))
        self._add_columns()
        self._add_matches()

    def _choice(
        self, name: str, label: str, choices: dict[Any, str], *, default: str | None = None
    ) -> None:
        stated = getattr(self.options, name)
        listed = {str(value): text for value, text in choices.items()}
        if stated is not None:
            listed.setdefault(str(stated), str(stated))
        self.fields[name] = forms.ChoiceField(
            label=label,
            choices=[*([("", default)] if default else []), *listed.items()],
            initial=None if stated is None else str(stated),
            required=False,
        )

    def _as_found(self, name: str, label: str, choices: dict[Any, str], absent: str = "") -> None:
        values = {getattr(file, name) for file in self.preview.files} - {"", None}
        shown = ", ".join(sorted(choices.get(value, str(value)) for value in values))
        default = f"Found: {shown}" if shown else absent or "Find it"
        is_stated = getattr(self.options, name) is not None
        self._choice(name, label, choices, default="Find it" if is_stated else default)

    def _unsettled(self, name: str) -> str:
        """What to say of an option that nothing in the files shows. Remarks name it by its flag."""
        if any(f"--{name}" in r.message for r in (*self.preview.problems, *self.preview.warnings)):
            return "Choose one"
        return "Find it" if self.preview.problems else "Not needed"

    def _add_unknown_regions(self) -> None:
        published = [file.published for file in self.preview.files]
        if self.preview.kind == ImportKind.REGIONS and not any(published):
            usual = "add to the study"
        else:
            usual = "leave out, unless misspelt" if all(published) else "stop the import"
        self._choice(
            "unknown_regions",
            "Regions that the study lacks",
            {"refuse": "Stop the import", "skip": "Leave out", "create": "Add to the study"},
            default=f"Assumed: {usual}",
        )

    def _add_reading(self) -> None:
        layouts = {layout.name: layout.label for layout in READERS[self.preview.kind].layouts}
        self._as_found("layout", "Layout", layouts)
        if self.found.sheets:
            self._as_found("sheet", "Sheet", {name: name for name in self.found.sheets})
        if not all(file.sheets for file in self.preview.files):
            self._as_found("encoding", "Encoding", ENCODINGS)
        if self.preview.kind != ImportKind.REGIONS:
            orders = {order: f"{order.label} ({DATE_EXAMPLES[order]})" for order in DateOrder}
            self._as_found("dates", "Date order", orders, self._unsettled("dates"))
        marks = {"point": "point (1,234.5)", "comma": "comma (1.234,5)"}
        self._as_found("decimal", "Decimal mark", marks, self._unsettled("decimal"))

    def _add_entries(self, codebook: Codebook) -> None:
        self._choice("round", "Import as", ROUNDS)
        if any(file.end_exclusive is not None for file in self.preview.files):
            self._choice(
                "end_exclusive",
                "An end date is the",
                ENDS,
                default=f"Assumed: {ENDS[bool(self.found.end_exclusive)]}"
                if self.options.end_exclusive is None
                else "As usual for the layout",
            )
        overlaps = {"refuse": "Stop the import", "later": "The later row wins"}
        self._choice("on_overlap", "Where entries overlap", overlaps)
        if self.found.layout in ("sharma", "brauner"):
            blanks = {False: "Unknown", True: "Never in force"}
            self._choice("blank_is_never", "A blank timeline is", blanks)
        if self.found.layout in WIDE_LAYOUTS:
            npis = {definition.code: definition.name for definition in codebook.definitions}
            self._choice("npi", "NPI", npis, default="From the file's name")

    def _add_counts(self) -> None:
        totals = " and ".join(self.found.cumulative)
        found = f"Found: {totals} as running totals" if totals else "Found: daily"
        kinds = {False: "Daily", True: "Running totals"}
        default = found if self.options.cumulative is None else "Find it"
        self._choice("cumulative", "Counts are", kinds, default=default)
        sums = {False: "Keep apart", True: "Add up into their parent"}
        usual = sums[all(file.layout == "jhu" for file in self.preview.files)]
        self._choice("sum_into_parent", "Districts", sums, default=f"Assumed: {usual.lower()}")
        if self.found.layout in WIDE_LAYOUTS:
            self.fields["series"] = forms.CharField(
                required=False,
                initial=self.options.series,
                help_text="Such as cases or deaths. Blank takes it from the file's name.",
            )

    def _roles(self, codebook: Codebook) -> Iterable[str]:
        layout = self.found.layout
        if layout in ("sharma", "brauner", "jhu"):
            return []
        if layout in WIDE_LAYOUTS:
            return ["date" if layout == "by_region" else "region"]
        if self.preview.kind == ImportKind.REGIONS:
            return ["code", "name", "parent", "population", "aliases"]
        if self.preview.kind == ImportKind.COUNTS:
            return ["region", "date", "parent", "cases", "deaths"]
        if layout == "entries":
            return ENTRY_ROLES
        return ["region", "date", *codebook.by_code]

    def _add_columns(self) -> None:
        headings = _headings(self.preview.files)
        for role in self.roles:
            stated, found = self.options.columns.get(role), self.found.columns.get(role)
            default = f"Found: {found}" if found else "Not found"
            offered = dict.fromkeys(filter(None, [*headings, stated, LEFT_OUT]))
            self.fields[f"column_{role}"] = forms.ChoiceField(
                label=role,
                choices=[
                    ("", default if stated is None else "Find it"),
                    *((h, h) for h in offered),
                ],
                initial=LEFT_OUT if stated == "" else stated,
                required=False,
            )
        self.columns = [self[f"column_{role}"] for role in self.roles]
        if self.preview.kind == ImportKind.COUNTS and "cases" in self.roles:
            self.fields["other_series"] = forms.SlugField(
                label="Another series, called", required=False, help_text="Such as variant_share."
            )
            self.fields["other_column"] = forms.ChoiceField(
                label="is in the column",
                choices=[("", ""), *((h, h) for h in headings)],
                required=False,
            )
            self.columns += [self["other_series"], self["other_column"]]

    def _add_matches(self) -> None:
        chosen = [Unmatched(name, name, "") for name in self.options.regions]
        self.names = [*chosen, *self.preview.unmatched[:MOST_UNMATCHED_SHOWN]]
        for position, name in enumerate(self.names):
            self.fields[f"match_{position}"] = forms.CharField(
                initial=self.options.regions.get(name.code),
                required=False,
                widget=forms.TextInput(
                    {"list": "regions", "aria-label": f"Region for {name.code}", "size": 18}
                ),
            )
            if name.suggestion:
                self.fields[f"accept_{position}"] = forms.BooleanField(required=False)

    def matches(self) -> Iterator[tuple[Unmatched, Any, Any]]:
        """Each name, its field for a region, and its tick box for the suggestion if it has one."""
        for position, name in enumerate(self.names):
            yield name, self[f"match_{position}"], name.suggestion and self[f"accept_{position}"]

    def revised_options(self) -> Options:
        given = self.cleaned_data
        stated = {field.name: given[field.name] or None for field in self.settings}
        if isinstance(self.options.cumulative, tuple) and given["cumulative"] == str(
            self.options.cumulative
        ):
            stated["cumulative"] = self.options.cumulative
        columns = {role: given[f"column_{role}"] for role in self.roles if given[f"column_{role}"]}
        if given.get("other_series") and given.get("other_column"):
            columns[given["other_series"]] = given["other_column"]
        regions = {
            name.code: given[f"match_{i}"] or (given.get(f"accept_{i}") and name.suggestion)
            for i, name in enumerate(self.names)
        }
        return validated_options(
            {name: value for name, value in stated.items() if value is not None}
            | {"columns": {role: "" if h == LEFT_OUT else h for role, h in columns.items()}}
            | {"regions": {name: code for name, code in regions.items() if code}}
        )


def _headings(files: list[Conventions]) -> list[str]:
    return list(dict.fromkeys(heading for file in files for heading in file.headings))
