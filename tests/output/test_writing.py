import csv
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evopt.output.writing import write_csv, write_json


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("csv") / "table.csv"

    def rows(columns):
        write_csv(pd.DataFrame(columns), path)
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.reader(file))

    return rows


def test_floats_read_back_bit_for_bit(written):
    values = np.random.default_rng(0).integers(0, 2**64, 70_000, dtype=np.uint64).view(float)
    values = np.append(values[~np.isnan(values)], [-0.0, 5e-324, np.inf, 0.1])
    back = np.array([float(cell) for (cell,) in written({"x": values})[1:]])
    assert back.tobytes() == values.tobytes()


def test_missing_values_are_empty_and_whole_numbers_keep_every_digit(written):
    columns = {
        "f": [np.nan, 1.5],
        "i": pd.array([None, 2**62 + 1], dtype="Int64"),
        "o": pd.Series([None, 2**62 + 1], dtype=object),
        "s": [None, "a"],
        "c": pd.Categorical([None, "=b"]),
        "none": [None, None],
    }
    big = str(2**62 + 1)
    assert written(columns)[1:] == [[""] * 6, ["1.5", big, big, "a", "'=b", ""]]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", "\t=1", "\r=1", "'=1", "''-1"])
def test_a_formula_is_guarded_in_cells_and_headers(written, text):
    assert written({text: [text]}) == [["'" + text], ["'" + text]]


def test_numbers_among_text_are_not_guarded(written):
    cells = pd.Series([-5, -0.5, np.int64(-7), "-5"], dtype=object)
    assert written({"x": cells})[1:] == [["-5"], ["-0.5"], ["-7"], ["'-5"]]


@given(st.lists(st.text("'=-a,;\"\n\r\t é充"), min_size=1))
def test_any_text_reads_back_once_the_guard_is_removed(written, texts):
    def unguard(cell):
        return cell[1:] if cell.lstrip("'").startswith(tuple("=+-@\t\r")) else cell

    assert [unguard(cell) for (cell,) in written({"name": texts})[1:]] == texts


def test_an_empty_table_keeps_its_header(written):
    assert written({"site": [], "chargers": []}) == [["site", "chargers"]]


def test_json_is_strict(tmp_path):
    value = {"a": np.float32("nan"), "b": (np.int64(3), -np.inf), np.int64(7): np.array([True])}
    write_json(value | {"é": "x\udcff"}, tmp_path / "v.json")
    back = json.loads((tmp_path / "v.json").read_bytes())
    assert back == {"a": None, "b": [3, None], "7": [True], "é": "x\udcff"}
