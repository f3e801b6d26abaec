"""A known series in random layouts, whole or damaged; and the limits on a file."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import weakrepro as wr
from weakrepro.data import formats, plain
from weakrepro.data.parsing import limits

DATES = {"Date": ["%Y-%m-%d", "%d %b %Y", "%Y%m%d", "%F %T"], "year|month|day": ["%Y|%m|%d"]}


def known(n):
    values = np.round(100 + np.random.default_rng(n).standard_normal(n).cumsum() / 9, 2)
    return pd.Series(values, pd.date_range("1999-12-20", periods=n))


@st.composite
def layouts(draw, n=40):
    """The bytes of a file, and the options that it needs."""
    heading = draw(st.sampled_from(list(DATES)))
    form = draw(st.sampled_from(DATES[heading]))
    separator = draw(st.sampled_from(",;\t"))
    has_comma = separator != "," and draw(st.booleans())
    quote = draw(st.sampled_from(["", '"']))
    rows = [f"{day:{form}}|{value:.2f}" for day, value in known(n).items()]
    options = {}
    if gap := draw(st.sampled_from([None, "NA", "", "-999"])):
        rows.append(f"{pd.Timestamp('2030-01-01'):{form}}|{gap}")
        options["missing"] = [-999]
    if draw(st.booleans()):
        rows.reverse()
    header = f"{heading}|Close"
    if draw(st.booleans()):
        header = f"Symbol|{header}"
        rows = [f"{symbol}|{row}" for symbol in "AB" for row in rows]
        options["where"] = {"Symbol": "B"}
    lines = [
        separator.join(f"{quote}{cell}{quote}" for cell in row.split("|"))
        for row in [header, *rows]
    ]
    lines = [line.replace(".", ",") if has_comma else line for line in lines]
    above = draw(st.sampled_from([[], ["Prices"], ["# made up", ""]]))
    below = draw(st.sampled_from([[], ["", "Source: nobody"], ["", "Again", *lines[:9]]]))
    text = draw(st.sampled_from(["\n", "\r\n"])).join([*above, *lines, *below])
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))), options


def read(content, **options):
    return wr.read_series(io.BytesIO(content), **options)


@settings(max_examples=150)
@given(layouts())
def test_any_layout_gives_the_series(layout):
    content, options = layout
    assert read(content, **options).to_dict() == known(40).to_dict()


@settings(max_examples=25)
@given(layouts(n=2100))
def test_a_long_file_reads_as_it_would_cell_by_cell(layout):
    content, options = layout
    fast = read(content, **options)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(formats, "plain_sheet", lambda *_: None)
        careful = read(content, **options)
    pd.testing.assert_series_equal(fast, careful, check_exact=True)
    assert fast.attrs == careful.attrs
    assert_array_equal(fast, known(2100))


@settings(max_examples=300)
@given(
    layouts(),
    st.floats(0, 1),
    st.sampled_from([b"x", b'"', b"\x00", b"\xff", b"\n", b",", b"?!"]),
    st.booleans(),
)
def test_damage_gives_a_named_error_or_costs_at_most_the_damaged_rows(layout, place, junk, is_cut):
    content, options = layout
    at = int(place * len(content))
    try:
        series = read(content[:at] if is_cut else content[:at] + junk + content[at:], **options)
    except wr.DataError:
        return
    if series.size > 3:
        assert (~series.isin(known(40))).sum() <= 1
        assert (
            is_cut
            or series.size >= 38
            or "table" in str(series.attrs["notes"])
            or "ignored" in str(series.attrs["notes"])
        )


@settings(max_examples=60)
@given(
    st.floats(0, 1),
    st.binary(min_size=1, max_size=4),
    st.sampled_from(["to_excel", "to_parquet", "to_stata"]),
)
def test_a_damaged_binary_file_never_gives_a_traceback(place, junk, writer):
    getattr(known(40).rename("x").rename_axis("date").to_frame(), writer)(saved := io.BytesIO())
    content = bytearray(saved.getvalue())
    at = int(place * len(content))
    content[at : at + len(junk)] = junk
    try:
        assert np.isfinite(read(bytes(content))).all()
    except wr.DataError as error:
        assert str(error)


LONG = known(3000).rename("x").rename_axis("date").to_csv()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("2004-02-28", "2004-02-30", "line 1533"),
        ("2004-02-28,", "2004-02-28,1,", "line 1533 has 3 fields"),
        ("2004-02-28,", "2004-02-28,x", "line 1533: 'x"),
        ("2004-02-28,", "2004-02-28,1_", "line 1533: '1_"),
    ],
)
def test_a_fault_deep_in_a_long_file_is_named(old, new, cause):
    assert plain.plain_sheet(LONG.encode(), 3001, None) is not None
    with pytest.raises(wr.DataError, match=cause):
        read(LONG.replace(old, new).encode())


@pytest.mark.parametrize("extra", ["date,x\n", "# a,note\n", "\n"])
def test_a_line_that_is_no_row_deep_in_a_long_file(extra):
    assert_array_equal(read(LONG.replace("2004-02-28", f"{extra}2004-02-28").encode()), known(3000))


@pytest.mark.parametrize(
    ("piece", "count", "cause"),
    [
        (b"1\n", limits.MAX_ROWS + 1, "rows, the limit"),
        (b"1", limits.MAX_LINE + 2, "line 1 is longer"),
        (b"1.5," * (limits.MAX_COLUMNS + 1) + b"\n", 3, "columns, the limit"),
        (b"1 2.5\n", limits.MAX_LOOSE_ROWS + 1, "loose layout"),
    ],
    ids=["rows", "line", "columns", "loose"],
)
def test_a_small_file_that_unpacks_past_a_limit_is_refused(piece, count, cause):
    with pytest.raises(wr.DataError, match=cause):
        read(gzip.compress(piece * count, 1))
