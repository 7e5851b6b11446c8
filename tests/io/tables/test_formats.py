import gzip
import io

import numpy as np
import pandas as pd
import pytest

from evopt._errors import InputError
from evopt._journal import recording
from evopt.io.reading import Reading
from evopt.io.tables import read_table
from evopt.output.writing import write_csv
from evopt.scenario.base import InMemory
from tests.io.town import put

NAMES = {"zone": "", "name": "", "site_cost": "", "share": ""}
CLEAN = "zone,name,site_cost,share\n7,Café Zürich,120000.5,0.25\n1205,Mall,900,0.5\n"
FRAME = pd.read_csv(io.StringIO(CLEAN))
EXPECTED = [[7, 1205], ["Café Zürich", "Mall"], [120000.5, 900], [0.25, 0.5]]


def read(source):
    reading = Reading()
    table = read_table(reading, source, NAMES)
    table.require(*NAMES)
    columns = table.ids("zone").by_row(), table.words("name"), table.numbers("site_cost")
    values = [column.tolist() for column in (*columns, table.shares("share"))]
    if reading.problems:
        raise reading.failure()
    return values


def workbook(*sheets):
    stream = io.BytesIO()
    with pd.ExcelWriter(stream) as book:
        for number, (frame, offset) in enumerate(sheets):
            frame.to_excel(
                book, sheet_name=f"s{number}", index=False, startrow=offset, startcol=offset
            )
    return stream.getvalue()


GERMAN = "zone;name;site_cost;share\n7;Café Zürich;120.000,50 €;25 %\n1.205;Mall;900;50%\n"
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "cp1252": CLEAN.encode("cp1252"),
    "one cp1252 letter in utf-8": CLEAN.encode().replace("é".encode(), b"\xe9"),
    "separate accents": CLEAN.replace("é", "e\u0301"),
    "no-break space": CLEAN.replace(" ", "\u00a0"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "end-of-file byte": CLEAN + "\x1a",
    "gzip": gzip.compress(CLEAN.encode()),
    "pipes": CLEAN.replace(",", "|"),
    "semicolons": CLEAN.replace(",", ";"),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "German": GERMAN,
    "dollars": CLEAN.replace("120000.5", '"$120,000.50"').replace("900", "$900"),
    "spaced thousands": CLEAN.replace("120000.5", "120\u202f000.5").replace("1205", '"1,205"'),
    "bare percentages": CLEAN.replace("0.25", "25").replace(",0.5\n", ",50\n"),
    "header case": CLEAN.replace("zone,name,site_cost", " ZONE , Name,Site Cost ($)"),
    "spaces": CLEAN.replace(",", " , ").replace("Mall", '"Mall"'),
    "title rows": "Zones, by district\nExported,2024-01-31,,\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "rows of spaces": CLEAN.replace("\n", "\n  \n"),
    "trailing delimiters": CLEAN.replace("25\n", "25,\n"),
    "ids with a point": CLEAN.replace("7,", "7.0,").replace("1205", "1205.0"),
    "totals and a note": CLEAN + "Total,,120900.5,\nSource: county assessor\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "parquet": FRAME.to_parquet(),
    "parquet with an index": FRAME.set_index("zone").to_parquet(),
    "xlsx": workbook((FRAME, 0)),
    "xlsx with notes first": workbook((pd.DataFrame({"Notes": ["none"]}), 0), (FRAME, 2)),
    "xlsx with German text": workbook(
        (FRAME.assign(zone=[7, "1.205"], site_cost=["120.000,5", 900]), 0)
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_values(tmp_path, form):
    assert read(put(tmp_path / "table.dat", FORMS[form])) == EXPECTED


@pytest.mark.parametrize("frame", [FRAME, FRAME.set_index("zone"), FRAME.convert_dtypes()])
def test_dataframes_read_like_files(frame):
    assert read(InMemory("zones", frame)) == EXPECTED


def test_a_legacy_code_page_is_read_with_a_warning(tmp_path):
    path = put(tmp_path / "t.csv", CLEAN.replace("Café Zürich", "Северный вокзал").encode("cp1251"))
    with recording() as journal:
        assert read(path)[1][0] == "Северный вокзал"
    assert "cp1251" in journal.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN[:-9], "row 3, column site_cost: the row ends early"),
        (CLEAN.replace("Mall", '"Mall'), "row 3: a quotation mark"),
        (CLEAN.replace("Mall", "Mall, north"), "row 3: 5 cells under a header of 4"),
        (
            "Title\n\n" + CLEAN.replace("\n1205", "\n\n1205").replace("900", "-9"),
            "row 6, column site_c",
        ),
        (CLEAN.replace("900", "#DIV/0!"), "row 3, column site_cost: '#DIV/0!' is not a number"),
        (CLEAN.replace("900", "NaN"), "row 3, column site_cost: 'NaN' has no value"),
        (CLEAN.replace("900", "inf"), "'inf' is too large"),
        (CLEAN.replace("900", "9%"), "'9%' is not a number"),
        (
            CLEAN.replace("site_cost", "cost"),
            "no column for site_cost. Its columns are: zone, name",
        ),
        (CLEAN.replace("share\n", "share,Share\n").replace("5\n", "5,1\n"), "both called share"),
        (gzip.compress(CLEAN.encode())[:-12], "gzip file is truncated"),
        (FORMS["parquet"][:200], "Parquet file is truncated"),
        (FORMS["xlsx"][:900], "not a workbook"),
        (b"\x89PNG\r\n\x1a\n\0" + b"x" * 40, "not a text file"),
    ],
    ids=range(15),
)
def test_faults_name_their_place(tmp_path, content, message):
    with pytest.raises(InputError, match=r"t\.csv") as caught:
        read(put(tmp_path / "t.csv", content))
    assert message in str(caught.value)


def test_a_short_row_is_pointed_out(tmp_path):
    path = put(tmp_path / "t.csv", CLEAN.replace("Café Zürich,", "") + "Source: county")
    with recording() as journal:
        assert len(read_table(Reading(), path, NAMES)) == 2
    assert "rows 2 are shorter than the header" in journal.warnings[0]


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    put(tmp_path / "zones.csv", CLEAN)
    with pytest.raises(InputError, match=r"no such file\. Did you mean zones"):
        read(tmp_path / "zone.csv")


def test_guarded_text_reads_back(tmp_path):
    ids = ["=1+1", "+A", "-B", "@C", "'=D", "''+E", "'F", "\tG", 'a "b", c']
    write_csv(pd.DataFrame({"zone": ids, "name": 1}), tmp_path / "t.csv")
    assert read_table(Reading(), tmp_path / "t.csv", NAMES).ids("zone").by_row().tolist() == ids


def test_a_table_of_many_blocks_keeps_its_ids(tmp_path):
    ids = [number // 100 for number in range(70_000)]
    path = put(tmp_path / "t.csv", "zone,name\n" + "".join(f"{z},{'x' * 130}\n" for z in ids))
    table = read_table(Reading(), path, NAMES)
    assert table.ids("zone").by_row().tolist() == table.numbers("zone").tolist() == ids
    assert table.take(np.array(ids) % 400 == 5).ids("zone").texts == ["5", "405"]
