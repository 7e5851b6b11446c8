import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evopt._journal import recording
from evopt.io.reading import Reading
from evopt.io.tables import read_table
from evopt.io.tables.notation import clock_h, readings
from tests.io.town import put


def column(folder, texts, delimiter=",", beside="1"):
    rows = "".join(f'"{text}"{delimiter}"{beside}"\n' for text in texts)
    path = put(folder / "t.csv", f"value{delimiter}other\n{rows}")
    return read_table(Reading(), path, {"value": "", "other": ""})


@pytest.mark.parametrize(
    ("texts", "delimiter", "beside", "expected"),
    [
        (["1,234", "2,500.5"], ",", "1", [1234, 2500.5]),
        (["1,234", "2,5"], ",", "1", [1.234, 2.5]),
        (["1,234", "0,125"], "\t", "1", [1.234, 0.125]),
        (["1,234", "1,234,567"], ";", "1", [1234, 1234567]),
        (["1,234", "5000"], ";", "1", [1.234, 5000]),
        (["1.234", "7"], ";", "2,5", [1234, 7]),
        (["1.234", "7"], ";", "2.5", [1.234, 7]),
        (["1.234", "7"], ",", "1", [1.234, 7]),
        (["1'234.5", "1e3", "150 kW"], ",", "1", [1234.5, 1000, 150]),
    ],
)
def test_a_separator_is_settled_by_its_column_or_file(tmp_path, texts, delimiter, beside, expected):
    table = column(tmp_path, texts, delimiter, beside)
    with recording() as journal:
        assert table.numbers("value").tolist() == expected
    assert not table.reading.problems + journal.warnings


def test_a_lone_comma_is_never_settled_in_silence(tmp_path):
    with recording() as journal:
        assert column(tmp_path, ["1,234", "7"]).numbers("value").tolist() == [1234, 7]
    assert "thousands separator" in journal.warnings[0]
    table = column(tmp_path, ["1,234", "7"], ";")
    table.numbers("value")
    assert "row 2, column value: '1,234' is ambiguous" in table.reading.problems[0]


def test_a_range_settles_three_decimals(tmp_path):
    table = column(tmp_path, ["-84.101"], ";")
    assert table.numbers("value", low=-180, high=180).tolist() == [-84.101]
    assert not table.reading.problems


def test_mixed_decimal_marks_are_refused(tmp_path):
    table = column(tmp_path, ["1.5", "2.5", "3,5"])
    table.numbers("value")
    assert "row 4, column value: '3,5' does not fit" in table.reading.problems[0]


def test_a_share_of_55_is_judged_by_its_column(tmp_path):
    assert column(tmp_path, ["55", "1", "12.3"]).shares("value").tolist() == [0.55, 0.01, 0.123]
    assert column(tmp_path, ["55%", "0.2"]).shares("value").tolist() == [0.55, 0.2]
    for texts in (["0.4", "55", "0.3"], ["0.4", "1.2", "0.3"], ["120%", "150%"]):
        table = column(tmp_path, texts)
        table.shares("value")
        assert "is above 1" in table.reading.problems[0]


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        ("7:30", 7.5),
        ("07:30:36", 7.51),
        ("12:15 AM", 0.25),
        ("12 pm", 12),
        ("2024-01-31 17:45", 17.75),
    ],
)
def test_clock_times(text, hour):
    assert clock_h(text) == hour


@pytest.mark.parametrize("text", ["7:61", "13:00 PM", "noon", "2024-01-31"])
def test_what_is_no_clock_time(text):
    assert math.isnan(clock_h(text))


@given(st.floats(-1e12, 1e12))
def test_formatted_numbers_read_back(value):
    english = f"{value:,.2f}"
    assert readings(english)["."] == round(value, 2)
    assert readings(english.translate(str.maketrans(",.", ".,")))[","] == round(value, 2)
    assert readings(repr(value))["."] == value
