"""The layouts of data providers' files."""

import io
import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from numpy.testing import assert_array_equal

import weakrepro as wr
from weakrepro.cli.common import Reading

HARD = Path(__file__).with_name("hard-inputs")
EXPECTED = pd.read_csv(HARD / "expected.csv", dtype=str, keep_default_na=False).to_dict("records")
VALUES = np.round(50 + np.sin(np.arange(48) ** 2), 3)
MONTHS = pd.date_range("2001-01", periods=48, freq="MS")


def read(content, *arguments, **options):
    return wr.read_series(
        io.BytesIO(content.encode() if isinstance(content, str) else content), *arguments, **options
    )


def with_flags(file, flags):
    options = {flag[2:].replace("-", "_"): value for flag, value in flags}
    listed = {name: [options[name]] for name in ("missing", "where") if name in options}
    return wr.read_series(HARD / file, **Reading(**options | listed).options())


def assert_right(series, row):
    ends = [str(label).removesuffix(" 00:00:00") for label in series.index[[0, -1]]]
    assert [str(series.size), *ends] == [row["n"], row["first_date"], row["last_date"]]
    found = series.iloc[0], series.iloc[-1], series.sum()
    assert found == pytest.approx(
        [float(row[key]) for key in ("first_value", "last_value", "sum")], abs=1e-3
    )


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_with_its_options_it_is_right_and_without_one_the_error_names_it(row):
    words = shlex.split(row["options_at_most"])
    flags = list(zip(words[::2], words[1::2], strict=True))
    assert_right(with_flags(row["file"], flags), row)
    for left_out in flags:
        try:
            series = with_flags(row["file"], [flag for flag in flags if flag != left_out])
        except wr.DataError as error:
            assert left_out[0] in str(error)
            assert "--duplicates" not in str(error)
        else:
            assert_right(series, row)


def test_the_second_table():
    first = wr.read_series(HARD / "monthly-then-annual-block.csv", "Market")
    second = wr.read_series(HARD / "monthly-then-annual-block.csv", "Market", table=2)
    assert "took table 1 of 2" in first.attrs["notes"][1]
    assert second.iloc[:2].tolist() == [2.48, -25.7]
    with pytest.raises(wr.DataError, match="no table 3; the file has 2"):
        wr.read_series(HARD / "monthly-then-annual-block.csv", table=3)


def table(header, stamps, values=VALUES):
    return (
        "\n".join(
            [header, *(f"{stamp},{value}" for stamp, value in zip(stamps, values, strict=True))]
        )
        + "\n"
    )


def test_a_repeated_header_is_a_new_table_only_if_the_dates_start_again():
    whole = table("Date,x", MONTHS.date)
    assert_array_equal(read(whole.replace("2003-01", "\nDate,x\n2003-01")), VALUES)
    assert_array_equal(read(whole + table("Date,x", MONTHS.date, -VALUES)), VALUES)
    assert_array_equal(read("Lat,52.1\nLon,4.3\nHeight,30\n\n" + whole), VALUES)


DAYS = pd.date_range("2003-12-10", periods=48)
QUARTERS = pd.date_range("2001-01", periods=48, freq="QS")
HOURS = pd.date_range("2020-02-28", periods=48, freq="h")


@pytest.mark.parametrize(
    ("header", "stamps", "index"),
    [
        ("Year,Month,x", MONTHS.strftime("%Y,%b"), MONTHS),
        ("year,period,x", MONTHS.strftime("%Y,M%m"), MONTHS),
        ("Year,Quarter,x", [f"{day.year},Q{day.quarter}" for day in QUARTERS], QUARTERS),
        ("yr,qtr,x", [f"{day.year},{day.quarter}" for day in QUARTERS], QUARTERS),
        ("YEAR,DOY,x", DAYS.strftime("%Y,%j"), DAYS),
        ("Date,Hour,x", HOURS.strftime("%F,%H"), HOURS),
        ("", DAYS.strftime("%Y,%m,%d"), DAYS),
        ("time,x", np.round(2001 + np.arange(48) / 12, 3), MONTHS),
        ("mid,x", np.round(2001 + np.arange(0.5, 48) / 12, 4), MONTHS),
        ("time,x", 2001 + np.arange(48) / 4, QUARTERS),
        ("Date,x", [day.year + day.month / 100 for day in MONTHS], MONTHS),
        (
            "decimal date,x",
            np.round(DAYS.year + (DAYS.day_of_year - 0.5) / (365 + DAYS.is_leap_year), 4),
            DAYS,
        ),
        ("open_time,x", HOURS.as_unit("ms").asi8, HOURS),
        ("t,x", DAYS.as_unit("ns").asi8, DAYS),
    ],
)
def test_dates_in_many_forms(header, stamps, index):
    series = read(table(header, stamps))
    assert_array_equal(series, VALUES)
    assert series.index.tolist() == index.tolist()


def test_a_growing_count_is_no_unix_time():
    people = 300_000_000 + np.cumsum(200_000 + 1000 * np.arange(48))
    with pytest.raises(wr.DataError, match="--column"):
        read(table("people,x", people))


def test_grids_with_numbered_months_or_quarters():
    for names, index in ((range(1, 13), MONTHS), (["Q1", "Q2", "Q3", "Q4"], QUARTERS)):
        grid = pd.DataFrame(VALUES.reshape(-1, len(names)), columns=names)
        series = read(grid.set_axis(2001 + grid.index).rename_axis("Year").to_csv())
        assert series.to_dict() == dict(zip(index, VALUES, strict=True))
    assert wr.read_series(HARD / "year-by-month-grid.csv", "Feb").index[0] == 2001


@pytest.mark.parametrize("code", [-99.99, -9999, 999.9, -32768, 1e20, -1])
def test_a_likely_code_is_refused_until_the_user_decides(code):
    text = table("Date,x", MONTHS.date, np.where(np.arange(48) % 20 == 5, code, VALUES))
    with pytest.raises(wr.DataError, match=r"3 time.*line 7.*--missing"):
        read(text)
    assert read(text, missing=[code]).size == 45
    assert read(text, missing=code, gaps="keep").isna().sum() == 3
    assert read(text, missing=[]).iloc[5] == code


def test_a_value_that_only_looks_like_a_code_is_read():
    prices = read(table("Date,x", MONTHS.date, [*(VALUES[1:] + 48.9), 99.99]))
    assert prices.attrs["notes"] == ["took column 'x'"]
    frost = read(table("Date,x", MONTHS.date, np.arange(48) % 24 - 1))
    assert "-1 occurs 2 time(s)" in frost.attrs["notes"][1]


def test_duplicates_is_not_advised_where_it_would_lose_a_series():
    with pytest.raises(wr.DataError, match=r"24 of 48 rows repeat") as caught:
        read(table("Date,x", MONTHS.date[:24].repeat(2)))
    assert "--duplicates" not in str(caught.value)
    spliced = read(
        table("Symbol,Date,x", [f"{'AB'[i // 24]},{day:%F}" for i, day in enumerate(MONTHS)])
    )
    assert '--where "Symbol=A"' in spliced.attrs["notes"][-1]
    with pytest.raises(wr.DataError, match=r"no row has 'C'.*'AAA', 'BBB'"):
        wr.read_series(HARD / "long-panel.csv", where={"Symbol": "C"})


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("gbk", "日期,收盘"),
        ("big5", "日期,收盤價"),
        ("euc-kr", "날짜,종가"),
        ("cp932", "調査した月,消費者物価指数"),
    ],
)
def test_east_asian_encodings(encoding, header):
    series = read(table(header, MONTHS.date).encode(encoding))
    assert series.name == header.split(",")[1]
    assert "--encoding" in series.attrs["notes"][-1]


def workbook(stray=None, dimension=None):
    book = openpyxl.Workbook()
    for row in [("Date", "x"), *zip(MONTHS, VALUES, strict=True)]:
        book.active.append(row)
    if stray:
        book.active[stray] = "note"
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(
                name,
                re.sub(rb'(?<=<dimension ref=")[^"]*', dimension, content)
                if dimension
                else content,
            )
    return out.getvalue()


@pytest.mark.parametrize(
    "options", [{"dimension": b"A1:B10"}, {"stray": "XFD1048576"}, {"stray": "A1048576"}]
)
def test_a_workbook_is_read_whatever_size_it_states(options):
    assert_array_equal(read(workbook(**options)), VALUES)


def test_an_old_workbook():
    book = xlwt.Workbook()
    page = book.add_sheet("data")
    page.write(0, 0, "Date")
    page.write(0, 1, "x")
    for row, (day, value) in enumerate(zip(MONTHS, VALUES, strict=True), start=1):
        page.write(row, 0, day.to_pydatetime(), xlwt.easyxf(num_format_str="YYYY-MM-DD"))
        page.write(row, 1, value)
    book.save(saved := io.BytesIO())
    assert read(saved.getvalue()).to_dict() == dict(zip(MONTHS, VALUES, strict=True))


def test_the_commands_take_the_options(run_cli):
    options = "--column", "5", "--missing", "-1", "--date-column", "1,2,3", "--order", "1,0"
    assert "Observations: 114" in run_cli("fit", HARD / "code-minus-one-no-header.csv", *options)[1]
    assert (
        "Observations: 60"
        in run_cli("memory", HARD / "years-across.csv", "--where", "Country Name=Land B")[1]
    )
