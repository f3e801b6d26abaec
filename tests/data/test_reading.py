import contextlib
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from literal import INPUTS
from numpy.testing import assert_allclose, assert_array_equal

import weakrepro as wr

CLEAN = pd.read_csv(INPUTS / "clean.csv", index_col=0, parse_dates=True)["Close"]


@pytest.mark.parametrize("path", sorted(INPUTS.iterdir()), ids=lambda path: path.name)
def test_downloaded_layouts(path):
    series = wr.read_series(path)
    assert_array_equal(series, CLEAN)
    assert isinstance(series.index, pd.RangeIndex) or series.index.equals(CLEAN.index)


def test_notes_say_what_was_taken_and_dropped():
    assert wr.read_series(INPUTS / "yahoo-null-rows.csv", "open").attrs["notes"] == [
        "took column 'Open'",
        "dropped 12 row(s) without a value: lines 7, 43, 79, 115, 151 and 7 more",
    ]


def test_transforms():
    returns = np.diff(np.log(CLEAN))
    for kind, expected in (
        ("log-returns", returns),
        ("squared-returns", returns**2),
        ("abs-returns", abs(returns)),
    ):
        assert_allclose(wr.transform(CLEAN, kind), expected)
    assert wr.transform(CLEAN).index.equals(CLEAN.index[1:])
    with pytest.raises(ValueError, match=r"row 3 \(2021-01-06\) has 0"):
        wr.transform(CLEAN.where(CLEAN.index != "2021-01-06", 0))


def table(date="%Y-%m-%d", number="{:.2f}".format, separator=",", header=("Date", "Close")):
    lines = [header, *((f"{when:{date}}", number(value)) for when, value in CLEAN.items())]
    return "".join(separator.join(line) + "\n" for line in lines if line)


def european(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def read(content, *arguments, **options):
    return wr.read_series(
        io.BytesIO(content.encode() if isinstance(content, str) else content), *arguments, **options
    )


RESAVINGS = {
    **{
        code: table(header=("Date", "Clôture")).encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman")
    },
    **{repr(mark): table(separator=mark) for mark in ("\t", ";", "|", " ", "    ", " , ")},
    **{
        date: table(date, separator=";")
        for date in (
            "%d/%m/%Y",
            "%m/%d/%y",
            "%d.%m.%y",
            "%Y%m%d",
            "%y/%m/%d",
            "%d-%b-%y",
            "%b %d, %Y",
            "%A, %d %B %Y",
            "%Y年%m月%d日",
            "%FT00:00:00Z",
            "%F 00:00:00+09:00",
            "%m/%d/%Y 12:00:00 AM",
        )
    },
    "summer time": table("%F 00:00:00-05:00").replace("-06-01 00:00:00-05", "-06-01 00:00:00-04"),
    "decimal comma": table("%d.%m.%Y", european, ";"),
    "quoted decimal comma": table(number=lambda value: f'"{european(value)} €"'),
    "spaces and decimal comma": table(
        number=lambda value: f"{value:.2f}".replace(".", ","), separator=" "
    ),
    "currency": table(number='"${:,.2f}"'.format),
    "apostrophes": table(number=lambda value: f"CHF {value:,.2f}".replace(",", "'")),
    "exponents": table(number="{:.6E}".format),
    "no header": table(header=()),
    "carriage returns": table().replace("\n", "\r"),
    "titles and footers": "Index, daily\nDownloaded,2022-07-16\n\n"
    + table()
    + "\nTotal,1234.5\nSource: an exchange\n",
    "comments": "# a note, with commas\n# "
    + table().replace("2021-03-01", "# halfway\n2021-03-01"),
    "separator line": "sep=;\n" + table(separator=";"),
    "a repeated row": table() + table().splitlines()[-1],
    "spreadsheet days": "Date,Close\n"
    + "".join(f"{(d - pd.Timestamp('1899-12-30')).days},{v}\n" for d, v in CLEAN.items()),
    "Unix time": "timestamp,close\n"
    + "".join(f"{d.timestamp():.0f},{v}\n" for d, v in CLEAN.items()),
    "three date columns": table("%Y,%m,%d", header=("Year", "Month", "Day", "Level")),
    "gzip": gzip.compress(table().encode()),
}


@pytest.mark.parametrize("name", RESAVINGS)
def test_resavings(name):
    series = read(RESAVINGS[name])
    assert_array_equal(series, CLEAN)
    assert series.index.equals(CLEAN.index)


@pytest.mark.parametrize("writer", ["to_excel", "to_parquet", "to_stata"])
def test_binary_formats(tmp_path, writer):
    getattr(CLEAN.to_frame(), writer)(path := tmp_path / "prices.xlsx")  # the name does not decide
    series = wr.read_series(path)
    assert_array_equal(series, CLEAN)
    assert series.index.equals(CLEAN.index)
    with pytest.raises(ValueError, match=r"."):
        read(path.read_bytes()[:900])


def test_one_column_with_decimal_commas_and_times_in_zones():
    assert_array_equal(read("".join(f"{value:.2f}\n" for value in CLEAN).replace(".", ",")), CLEAN)
    repeated_hour = "t,x\n2021-11-07 01:30-04:00,1.5\n2021-11-07 01:10-05:00,(2.5)\n"
    assert read(repeated_hour).to_dict() == {
        pd.Timestamp("2021-11-07 05:30"): 1.5,
        pd.Timestamp("2021-11-07 06:10"): -2.5,
    }


@pytest.mark.parametrize(
    ("content", "cause", "option", "expected"),
    [
        (
            "Date,A,B\n2020-01-01,1.5,2.5\n2020-01-02,3.5,4.5",
            "several columns.*'A', 'B'.*--column",
            {"column": "b"},
            [2.5, 4.5],
        ),
        (
            "Date,x\n01/02/2020,1.5\n02/01/2020,2.5",
            "day or the month first.*--dayfirst",
            {"dayfirst": True},
            [2.5, 1.5],
        ),
        (
            "Date,x\n2020-01-01,1.5\n2020-01-01,2.5",
            "different values on lines 2, 3.*--duplicates",
            {"duplicates": "last"},
            [2.5],
        ),
        (
            "Date;x\n2020-01-01;1.234\n2020-01-02;999",
            "'1.234' on line 2.*--decimal",
            {"decimal": ","},
            [1234, 999],
        ),
    ],
)
def test_ambiguity_stops_and_its_option_settles_it(content, cause, option, expected):
    with pytest.raises(ValueError, match=cause):
        read(content)
    assert read(content, **option).tolist() == expected


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Date,Close\n", "no rows of numbers"),
        (
            table().replace("2500.03", "about 2500.03"),
            "line 2: 'about 2500.03' is not a finite number",
        ),
        (table().replace("2507.13", "inf"), "line 3: 'inf'"),
        (table().replace("2507.13", "2,507.13"), "line 3 has 3 fields"),
        (table(number="{:,.2f}".format), "line 2 has 3 fields"),
        (table().replace("2021-01-06", "2021-02-30"), "line 4"),
        (table().replace("2021-01-06", "soon"), "line 4: 'soon' is not a date"),
        (table().replace("2507.13", '"2507.13'), "line 3"),
        (table(separator=";").replace("2507.13", "2507,13"), "mixes decimal marks"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" * 9, "neither text"),
    ],
)
def test_faults_are_named(content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


@given(
    st.lists(
        st.sampled_from(
            [*'\n\n,,;\t" #-./:0123', "2021-01-04", "Date", "Close", "1.5", "NA", "Year", "Month"]
        ),
        max_size=40,
    )
)
@settings(max_examples=400)
def test_no_text_crashes_the_reader(pieces):
    with contextlib.suppress(ValueError):
        assert np.isfinite(read("".join(pieces))).all()
