import csv
import gzip
import io
import zipfile
from datetime import date, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from curation.errors import Refusal
from curation.reading import limits
from curation.reading.files import files_at
from curation.reading.layouts.catalogue import READERS
from tests.importing import Planned, counts, entries, workbook

HEADER = ["region", "npi", "start", "end", "value", "quote"]
QUOTE = 'Bars, clubs; and "the like"\nmust close'
ROWS = [
    ["Kärnten", "curfew", "2020-10-05", "2020-10-20", "", QUOTE],
    ["Kärnten", "public_indoor", "2020-09-14", "", "10", ""],
]
PLAIN = "region,npi,start,end\nA,curfew,2020-10-05,2020-10-20\n"


def as_csv(rows, delimiter=",", lineterminator="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator=lineterminator, quoting=quoting).writerows(
        rows
    )
    return text.getvalue()


def timelines(file):
    return entries(file, unknown_regions="create").accepted.timelines


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_a_name_and_a_quote_survive_every_encoding(encoding):
    found = timelines(as_csv([HEADER, *ROWS]).encode(encoding))
    assert found["Kärnten", "curfew"].entries[0].start_evidence.citations[0].quote == QUOTE


@given(
    delimiter=st.sampled_from(",;\t|"),
    lineterminator=st.sampled_from(["\n", "\r\n"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    order=st.permutations(range(len(HEADER))),
    case=st.sampled_from([str.upper, str.title, " {} ".format]),
    above=st.lists(st.sampled_from([[], [""] * 6, ["Measures, by region; draft"]]), max_size=3),
    between=st.lists(st.sampled_from([[], [" "] * 6]), max_size=2),
)
def test_the_form_of_a_table_makes_no_difference(order, case, above, between, **dialect):
    header, first, second = ([row[i] for i in order] for row in ([*map(case, HEADER)], *ROWS))
    rows = [*above, header, first, *between, second, *between]
    assert timelines(as_csv(rows, **dialect)) == timelines(as_csv([HEADER, *ROWS]))


def test_a_workbook_with_its_own_dates_and_numbers_equals_the_csv():
    book = workbook(
        [],
        ["Measures"],
        HEADER,
        ["Kärnten", "curfew", date(2020, 10, 5), datetime.fromisoformat("2020-10-20"), None, QUOTE],
        [None, "public_indoor", 44088, None, 10.0],
        change=lambda book: book.active.merge_cells("A4:A5"),
    )
    assert timelines(book) == timelines(as_csv([HEADER, *ROWS]))


@pytest.mark.parametrize(
    ("start", "doubted"), [(date(2020, 5, 10), True), (date(2020, 9, 14), False)]
)
def test_dates_that_a_spreadsheet_may_have_swapped_draw_a_warning(start, doubted):
    planned = entries(workbook(HEADER, ["A", "curfew", start, "20/10/2020"]))
    assert ("swapped day and month" in planned.warnings) == doubted


def test_a_number_in_a_workbook_is_never_in_doubt():
    book = workbook(["region", "date", "cases"], ["A", date(2020, 9, 1), 1.234])
    assert counts(book).values() == [1.234]


@pytest.mark.parametrize(("cell", "error"), [("#REF!", "#REF!"), ("=C4+7", "#UNCALCULATED!")])
def test_a_broken_cell_in_a_workbook_is_not_taken_for_a_blank(cell, error):
    book = workbook([], [], HEADER, ["A", "curfew", date(2020, 10, 5), cell])
    assert f"row 4, column D “end”: The cell holds the spreadsheet error {error}" in (
        entries(book).problem
    )


def test_the_sheet_with_a_table_is_found_and_two_need_a_choice():
    def add_sheet(book, name):
        sheet = book.create_sheet(name)
        sheet.append(HEADER)
        sheet.append(["A", "curfew", "2020-10-05"])

    assert entries(workbook(["Read me"], change=lambda b: add_sheet(b, "Data"))).periods()
    two = workbook(HEADER, ["B", "curfew", "2020-10-05"], change=lambda b: add_sheet(b, "Data"))
    assert "--sheet" in entries(two).problem
    assert list(entries(two, sheet="data").accepted.timelines) == [("A", "curfew")]


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        ("\n<!DOCTYPE html><html><body>404</body></html>", "This is a web page"),
        ('{"message": "Not found"}', "This is JSON"),
        (b"%PDF-1.7", "This is a PDF"),
        (gzip.compress(PLAIN.encode()), "compressed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "neither text nor a workbook"),
        (workbook(HEADER).data[:500], "damaged"),
        (" \n", "empty"),
        ("region,npi,start,end\n", "no rows under the header"),
        (PLAIN + 'B,curfew,"2020-10-05,\nC,curfew,2020-10-05,\n', "starts on line 3"),
        (PLAIN + "B,curfew,2020-10-05", "row 3: The file stops in the middle"),
        (PLAIN + "B,curfew,5 October,2020,\nC,curfew,2020-10-05,,1\n", "row 4: The row has 5"),
        (PLAIN.replace("end", "end,End"), "Columns D and E are each headed"),
        (PLAIN.replace("end", "finish"), "There is no “end” column"),
        ((PLAIN + "Kärnten,curfew,2020-10-05,\n").encode() + b"\xe4", "line 4 is not utf-8"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_cause(content, reason):
    assert reason in "\n".join(entries(content).problems)


def test_a_guessed_code_page_is_said_and_can_be_overruled():
    data = PLAIN.replace("A,", "Plzeň,").encode("cp1250")
    assert "Windows-1252" in entries(data, unknown_regions="create").warnings
    assert "Plzeň" in entries(data, unknown_regions="create", encoding="cp1250").accepted.regions
    assert "no text encoding" in entries(data, encoding="rot13").problem


@pytest.mark.parametrize(("name", "encoding"), [("Москва", "cp1251"), ("北京市", "gbk")])
def test_another_alphabets_code_page_is_asked_for_and_not_garbled(name, encoding):
    data = PLAIN.replace("A,", f"{name},").encode(encoding)
    assert "--encoding" in entries(data, unknown_regions="create").problem
    assert name in entries(data, unknown_regions="create", encoding=encoding).accepted.regions


@pytest.mark.parametrize("last_row", ["Source: the ministry", "Total,,,1"])
def test_a_footnote_or_total_is_left_out_with_a_warning(last_row):
    planned = entries(f"{PLAIN}\n{last_row}\n")
    assert planned.periods() == [("2020-10-05", "2020-10-20", 1)]
    assert "row 4" in planned.warnings


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(limits.MOST_BYTES + 1)
    with pytest.raises(Refusal, match="200 MB at most"):
        files_at([tmp_path / "huge.csv"])


def test_a_file_past_the_row_limit_is_refused():
    assert "2,000,000 rows at most" in entries(PLAIN + "\n" * limits.MOST_ROWS).problem


def test_a_table_past_the_limit_on_entries_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_ENTRIES", 1)
    assert "1 entries at most" in entries(as_csv([HEADER, *ROWS])).problem


def test_a_workbook_with_one_far_cell_is_refused_before_it_is_laid_out():
    book = workbook(HEADER, change=lambda book: book.active.cell(1_000_000, 16_000, "x"))
    assert "50,000,000 cells at most" in entries(book).problem


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_UNPACKED_BYTES", limits.MEGABYTE)
    stream = io.BytesIO(workbook(HEADER).data)
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/filler.xml", " " * limits.MEGABYTE)
    assert "can unpack to 1 MB at most" in entries(stream.getvalue()).problem


def open_document(rows, repeats=1):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}">'
        f"{''.join(map(cell.format, row))}</table:table-row>"
        for row in rows
    )
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<d><table:table table:name="S">{body}</table:table></d>')
    return stream.getvalue()


def test_an_open_document_spreadsheet_is_read_within_the_same_limits():
    rows = list(csv.reader(PLAIN.splitlines()))
    assert timelines(open_document(rows)) == timelines(PLAIN)
    assert "rows at most" in entries(open_document(rows, repeats=10**9)).problem


HEADERS = [
    "region,npi,start,end,value,households,never_in_force,details_json",
    "region,date,curfew,masks,public_indoor,public_indoor_households,cases,deaths,parent",
    "Region,Start date (Curfew),Sources,End date (Curfew),Start date (Retail),End date (Retail)",
    "Country,Curfew Start Date,Sources,Curfew End Date",
    "CountryCode,RegionCode,Date,C1M_School closing,C1_Notes,ConfirmedCases",
    "Province/State,Country/Region,Population,9/13/20,9/14/20",
    "country_code,country_name,npi,13Sep2020,14Sep2020",
    "code,name,parent,population,aliases,tracked,density",
    "date,A,B",
]
CELLS = st.sampled_from(
    [
        *("", "A", "B", "X", "NA", "curfew", "masks", "public_indoor", "no", "0", "1", "-3", "2.5"),
        *(
            "1.000",
            "1e99",
            "2020-09-14",
            "2020-10-01",
            "1/2/20",
            "before 1 Oct",
            "#REF!",
            "{}",
            '"',
        ),
    ]
)


@pytest.mark.parametrize("kind", READERS)
@settings(max_examples=150)
@given(
    st.binary(max_size=200)
    | st.builds(
        lambda header, rows: "\n".join(
            [header, *(",".join(r[: header.count(",") + 1]) for r in rows)]
        ),
        st.sampled_from(HEADERS),
        st.lists(st.lists(CELLS | st.text(max_size=4), min_size=9, max_size=9), max_size=4),
    ).map(lambda text: text.encode(errors="replace")),
    st.sampled_from(["sharma", "oxcgrt"]),
)
def test_any_file_gives_data_or_a_reason(kind, data, codebook):
    planned = Planned(kind, data, codebook=codebook, unknown_regions="create", sum_into_parent=True)
    assert planned.problems or planned.plan.timelines or planned.plan.counts or planned.plan.regions


@given(st.data())
def test_a_damaged_workbook_gives_data_or_a_reason(data):
    source, stream = zipfile.ZipFile(io.BytesIO(SOUND_WORKBOOK)), io.BytesIO()
    part = data.draw(
        st.sampled_from([n for n in source.namelist() if "sheet" in n or "workbook" in n])
    )
    content = source.read(part)
    at = data.draw(st.integers(0, len(content) - 1))
    damaged = content[:at] + data.draw(st.sampled_from([b"", b"9", b"Z", b"<"])) + content[at + 1 :]
    with zipfile.ZipFile(stream, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, damaged if name == part else source.read(name))
    planned = entries(stream.getvalue(), unknown_regions="create")
    assert planned.problems or planned.plan.timelines


SOUND_WORKBOOK = workbook(HEADER, *ROWS).data
