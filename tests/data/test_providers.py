"""Layouts that data providers use, and any table that csv or pandas writes."""

import csv
import io
import subprocess
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import weakrepro as wr

VALUES = np.round(50 + np.random.default_rng(0).standard_normal(24).cumsum(), 2)
MONTHS = pd.date_range("2011-01-01", periods=24, freq="MS")
QUARTERS = pd.date_range("1990-01-01", periods=24, freq="QS")
WEEKS = pd.date_range("2020-10-05", periods=24, freq="7D")  # 2020 has a week 53
MINUTES = pd.date_range("2018-03-05 00:01", periods=24, freq="min")
OLD = pd.DatetimeIndex((np.datetime64("1659-01") + np.arange(24)).astype("M8[s]"))


def read(text, *arguments, **options):
    return wr.read_series(io.BytesIO(text.encode()), *arguments, **options)


def lines(form, dates=MONTHS):
    return "".join(f"{form(t, x)}\n" for t, x in zip(dates, VALUES, strict=True))


def across(cells, separator):
    return separator.join(map(str, cells)) + "\n"


WORDS = st.sampled_from(["Acme", "Corp", "1", "2020", "Q1", "S&P", "Inc.", "A;B", "x,", "a|b", '"'])
LABELS = st.lists(WORDS, min_size=1, max_size=3).map(" ".join) | st.text(
    st.characters(exclude_categories=("C", "Zl", "Zp")), max_size=12
)


@settings(max_examples=300)
@given(
    st.lists(LABELS, min_size=1, max_size=3),
    LABELS,
    st.sampled_from(",;\t| "),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
    st.integers(1, 3),
)
@example(["Acme Corp"], "Volume", "\t", csv.QUOTE_MINIMAL, 1)
@example(["1 2020"], "Volume", "\t", csv.QUOTE_MINIMAL, 1)
def test_a_written_table_gives_the_right_column_or_is_refused(labels, word, mark, quoting, place):
    frame = pd.DataFrame({"Date": MONTHS.strftime("%Y-%m-%d"), "Open": VALUES - 1, "Close": VALUES})
    frame.insert(place, "Name", np.resize(np.array(labels, object), VALUES.size))
    frame[f"Trade {word}"] = 1000 + 7 * np.arange(VALUES.size)
    with suppress(wr.DataError):
        found = read(frame.to_csv(sep=mark, index=False, quoting=quoting), "Close")
        assert_allclose(found, VALUES)


@pytest.mark.parametrize(
    ("text", "options", "dates"),
    [
        (
            "Date\tName\tOpen\tClose\tTrade Volume\n"
            + lines(lambda t, x: f"{t:%F}\tAcme Corp\t{x - 1}\t{x}\t7"),
            {},
            MONTHS,
        ),
        (
            "2011,1\n2012,2\n2013,4\n2011 Q1,1\n2011 Q2,3\n2011 Q3,2\n"
            + lines(lambda t, x: f"{t:%Y %b},{x}"),
            {"table": 3},
            MONTHS,
        ),
        (
            across(["unit,place\\time", *MONTHS.strftime("%YM%m")], "\t")
            + across(["U,A", *(f"{x} p" for x in VALUES + 1)], "\t")
            + across(["U,B", f"{VALUES[0]} ep", *VALUES[1:]], "\t"),
            {"where": {"unit,place\\time": "U,B"}},
            MONTHS,
        ),
        ("YEAR,WEEK,RATE\n" + lines(lambda t, x: f"{t:%G,%V},{x}", WEEKS), {}, WEEKS),
        (
            "yyyy mm high\n"
            + lines(lambda t, x: f"{t:%Y %m} {x}{' Provisional' * (t.month > 10)}"),
            {},
            MONTHS,
        ),
        (
            "2011 2012\n"
            + across([2011, *VALUES[:12]], " ")
            + across([2012, *VALUES[12:]], " ")
            + "-99.99\nAN INDEX\n",
            {},
            MONTHS,
        ),
        (";;Level\n" + lines(lambda t, x: f"{t:%Y;%B};{x}"), {"column": 3}, MONTHS),
        (lines(lambda t, x: f"{t:%Y%m%d %H%M%S};{x}", MINUTES), {}, MINUTES),
        (
            across(["Goods", *MONTHS.strftime("%b-%y")], ",") + across(["Milk", *VALUES], ","),
            {},
            MONTHS,
        ),
        (
            ";RATE;FLAGS\nDecimals;2;\nUnit;XYZ;\n" + lines(lambda t, x: f"{t:%F};{x};"),
            {"column": "RATE"},
            MONTHS,
        ),
        ("date,x\n" + lines(lambda t, x: f"{t.year}{t.quarter},{x}", QUARTERS), {}, QUARTERS),
        ("q,x\n" + lines(lambda t, x: f"{t.year}{t.quarter},{x}", QUARTERS), {}, QUARTERS),
        ("date,x\n" + lines(lambda t, x: f"{t.year}-{t.month:02}-01,{x}", OLD), {}, OLD),
        ("date,x\n" + lines(lambda t, x: f"{t.year}{t.month:02},{x}", OLD), {}, OLD),
        ("year,month,x\n" + lines(lambda t, x: f"{t.year},{t.month},{x}", OLD), {}, OLD),
    ],
    ids=range(15),
)
def test_each_layout(text, options, dates):
    found = read(text, **options)
    assert_allclose(found, VALUES)
    assert found.index.tolist() == dates.tolist()


def test_a_refusal_does_not_advise_taking_one_period_of_each_year():
    text = "year,dekad,x\n" + "".join(f"{2000 + i // 36},{1 + i % 36},{i}.5\n" for i in range(108))
    with pytest.raises(wr.DataError, match="counts periods within that date"):
        read(text, "x")
    with pytest.raises(wr.DataError, match="2014 has no ISO week 53"):
        read("year,week,x\n2014,52,1.5\n2014,53,2.5\n2015,1,3.5\n")


@pytest.mark.r("xts")
@pytest.mark.parametrize(
    ("start", "zone", "step", "expected"),
    [
        ("2024-01-08", "Asia/Tokyo", "day", pd.date_range("2024-01-08", periods=5)),
        (
            "2024-10-27",
            "Europe/Paris",
            "hour",
            pd.date_range("2024-10-26 22:00", periods=5, freq="h"),
        ),
    ],
)
@pytest.mark.parametrize("kind", ["xts::xts(x, t)", "data.frame(date = t, x = x)"])
def test_times_from_r_keep_their_zone(tmp_path, start, zone, step, expected, kind):
    times = f't <- seq(as.POSIXct("{start}", "{zone}"), by = "{step}", length.out = 5)'
    code = f'{times}; x <- c(1.5, 4, 2, 8, 5); saveRDS({kind}, "x.rds")'
    subprocess.run(["Rscript", "-e", code], cwd=tmp_path, check=True)
    assert wr.read_series(tmp_path / "x.rds").index.tolist() == expected.tolist()
