"""Invented files in the shapes that people download, and others of each kind."""

import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import bubblekit as bk
from tests.strict import no_warnings

pytestmark = no_warnings

CASES = Path(__file__).parents[1] / "cases"
MONTHS = pd.date_range("2011-01", periods=48, freq="MS")
QUARTERS = pd.date_range("2001-01", periods=48, freq="QS")
DAYS = pd.bdate_range("2021-03-01", periods=48)
WALKS = np.round(100 * np.exp(np.random.default_rng(0).normal(0, 0.02, (5, 48)).cumsum(1)), 2)
PRICES = WALKS[0]


@pytest.fixture
def save(tmp_path):
    def write(*rows):
        lines = (",".join(f'"{c}"' if "," in str(c) else str(c) for c in row) for row in rows)
        (tmp_path / "prices.csv").write_text("\n".join(lines), encoding="utf-8")
        return tmp_path / "prices.csv"

    return write


def rows(*columns):
    return list(zip(*columns, strict=True))


def check(series, dates=MONTHS, prices=PRICES):
    assert list(series.index) == list(dates)
    assert series.tolist() == list(prices)


@pytest.mark.parametrize(
    "case", json.loads((CASES / "expected.json").read_text()), ids=lambda case: case["file"]
)
def test_cases(case):
    with warnings.catch_warnings(action="ignore", category=bk.BubbleWarning):
        series = bk.read_series(CASES / case["file"], **case["options"])
    assert len(series) == case["rows"]
    assert list(series.index[[0, -1]]) == [
        pd.Timestamp(case[f"{e}_date"]) for e in ("first", "last")
    ]
    assert series.iloc[[0, -1]].tolist() == [case["first_value"], case["last_value"]]


YEAR_IN_JANUARY = [month.year if month.month == 1 else "" for month in MONTHS]
DATE_COLUMNS = {
    "year, month": (MONTHS, [MONTHS.year, MONTHS.month]),
    "month, year": (MONTHS, [MONTHS.strftime("%B"), MONTHS.year]),
    "year, M01": (MONTHS, [MONTHS.year, MONTHS.strftime("M%m")]),
    "year, Q1": (QUARTERS, [QUARTERS.year, [f"Q{q}" for q in QUARTERS.quarter]]),
    "year, month, day": (
        days := pd.date_range("2020-12-01", periods=48),
        [days.year, days.month, days.day],
    ),
    "year in January": (MONTHS, [YEAR_IN_JANUARY, MONTHS.strftime("%b")]),
    "in one cell": (MONTHS, [[f"{y} {m:%b}" for y, m in rows(YEAR_IN_JANUARY, MONTHS)]]),
    "as decimals": (QUARTERS, [QUARTERS.year * 1.0, QUARTERS.quarter * 1.0]),
    "grouped digits": (DAYS, [[f"{int(day.timestamp()):,}" for day in DAYS]]),
    "half-years": (
        halves := pd.date_range("1990-01", periods=48, freq="6MS"),
        [[f"{half.year}-S{1 + half.month // 7}" for half in halves]],
    ),
    "seconds, then milliseconds": (
        DAYS,
        [[int(day.timestamp()) * (1000 if day.month > 3 else 1) for day in DAYS]],
    ),
    "day, time": (
        hours := pd.date_range("2020-01-31", periods=48, freq="h"),
        [hours.strftime("%Y.%m.%d"), hours.strftime("%H:%M")],
    ),
}


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("kind", DATE_COLUMNS)
def test_dates_need_no_header(save, kind, step):
    dates, columns = DATE_COLUMNS[kind]
    check(bk.read_series(save(*rows(*columns, PRICES)[::step])), dates)


def test_a_headerless_annual_panel(save):
    years = pd.date_range("1960", periods=48, freq="YS")
    path = save(*rows(["AA"] * 48, years.year, WALKS[1]), *rows(["BB"] * 48, years.year, PRICES))
    check(bk.read_series(path, "bb"), years)


@pytest.mark.parametrize(
    "labels",
    [
        MONTHS.strftime("%b"),
        MONTHS.strftime("FY%Y P%m"),
        MONTHS.strftime("%Y%m").str.replace("201206", "201213"),
        np.cumsum(np.arange(48) ** 2) * 9000 + 1_600_000_000,
    ],
)
def test_dates_that_cannot_be_used_stop_the_reader(save, labels):
    path = save(*rows(labels, PRICES))
    with pytest.raises(bk.InputError, match="column 1 .* looks like dates.*--date none"):
        bk.read_series(path, "column 2")
    check(bk.read_series(path, "column 2", date="none"), range(48))


def test_a_counter_never_reverses_dated_rows():
    with pytest.raises(bk.InputError, match="index counts down.*Date does not confirm"):
        bk.read_series(CASES / "hour_am_pm.csv", date="index")


def test_stacked_tables_are_named_and_can_be_chosen(save):
    path = CASES / "stacked_tables.csv"
    with pytest.warns(bk.BubbleWarning, match="other tables are Second weighting -- monthly, Fi"):
        bk.read_series(path, "Alpha")
    assert bk.read_series(path, "Alpha", sheet="second weighting -- monthly").iloc[0] == 150
    path = save(["Date", "A"], *rows(MONTHS, WALKS[1]), ["Date", "Rent"], *rows(MONTHS, PRICES))
    check(bk.read_series(path, sheet="table 2"))
    with pytest.warns(bk.BubbleWarning, match=r"Read prices.csv \(table 2\)"):
        check(bk.read_series(path, "rent"))


def test_joined_files_with_titles_are_one_table(save):
    top, body = [["Our prices"], ["Date", "Price"]], rows(MONTHS, PRICES)
    check(bk.read_series(save(*top, *body[:20], *top, *body[20:])))


def test_each_series_keeps_its_finest_rows(save):
    years = range(2001, 2013)
    path = save(
        ["country", "period", "value"],
        *rows(["A"] * 12, years, WALKS[1, :12]),
        *rows(["A"] * 48, QUARTERS.to_period("Q"), PRICES),
        *rows(["B"] * 12, years, WALKS[2, :12]),
    )
    with pytest.warns(bk.BubbleWarning, match="mixes quarterly with annual rows"):
        check(bk.read_series(path, "A"), QUARTERS)
    check(bk.read_series(path, "B"), QUARTERS[::4], WALKS[2, :12])


def bars():
    opening = np.r_[100, PRICES[:-1]] + 0.01
    high, low = np.maximum(opening, PRICES) + 0.3, np.minimum(opening, PRICES) - 0.3
    return {"o": opening, "h": high, "l": low, "c": PRICES}


@pytest.mark.parametrize("order", ["ohlc", "cohl", "ochl", "chlo", "lhoc"])
@pytest.mark.parametrize("step", [1, -1])
def test_the_close_is_found_by_the_numbers(save, order, step):
    body = rows(DAYS, *(bars()[key] for key in order), WALKS[1] * 50)[::step]
    with pytest.warns(bk.BubbleWarning, match="behave as open, high, low and close"):
        check(bk.read_series(save(["gün", "bir", "iki", "üç", "dört", "beş"], *body)), DAYS)


@pytest.mark.parametrize(
    "header",
    [
        "Data,Último,Abertura,Máxima,Mínima,Var%",
        "날짜,종가,시가,고가,저가,시가총액",
        "日期,收盘价,开盘价,最高价,最低价,前收盘",
        "Date,AAPL.Close,AAPL.Open,AAPL.High,AAPL.Low,Prev Close",
    ],
)
def test_the_close_is_found_by_name(save, header):
    check(bk.read_series(save(header.split(","), *rows(DAYS, *WALKS))), DAYS)


def test_four_ordered_prices_are_not_a_bar(save):
    regions = rows(MONTHS, *(PRICES * level for level in (1, 1.6, 0.7, 1.2)))
    with pytest.raises(bk.InputError, match="could be the price: N, S, E, W"):
        bk.read_series(save(["Date", *"NSEW"], *regions))


def test_returns_are_left_out_beside_their_price_and_reported_alone(save):
    returns = np.r_[0, 100 * np.diff(PRICES) / PRICES[:-1]]
    path = save(["Date", "Fiyat", "Fark"], *rows(MONTHS, PRICES, returns))
    check(bk.read_series(path))
    with pytest.warns(bk.BubbleWarning, match="looks like returns.*--cumulate percent"):
        index = bk.prepare(bk.read_series(path, "Fark"), cumulate="percent")
    np.testing.assert_allclose(index, 100 * PRICES / PRICES[0])
    check(bk.read_series(save(*rows(MONTHS, gap := PRICES - np.median(PRICES)))), MONTHS, gap)


@pytest.mark.parametrize(
    "dates",
    [
        [*MONTHS[:-1], "2014-11-28"],
        [*MONTHS[:-1].shift(1, "ME"), "2014-12-12"],
        [*DAYS[:-1], "2021-05-04 14:31:07"],
        pd.period_range(end=pd.Timestamp.now(), periods=48, freq="Y"),
    ],
)
def test_an_unfinished_last_period_is_reported_and_kept(save, dates):
    with pytest.warns(bk.BubbleWarning, match="last row .* unfinished period"):
        assert bk.read_series(save(*rows(dates, PRICES))).tolist() == list(PRICES)


@pytest.mark.parametrize(
    ("file", "name", "labels"),
    [
        ("wide_id_before_name.csv", "Northtown, AA", ["700955", "aa"]),
        ("name_unit_code_rows.xlsx", "Fuel, light", ["FUEL_L", "($/bbl)"]),
        ("stacked_header_words.xlsx", "Stock Index P", ["P", "Stock Index", "Index P"]),
        ("annual_and_quarterly_rows.csv", "Beland", ["BBB"]),
        ("yf_one_dead_ticker.csv", "Close AAA", ["AAA", "Close", "AAA Close"]),
        ("klines_header_appears_midway.csv", "close", ["column 5"]),
    ],
)
def test_any_label_chooses_and_the_name_is_shown(file, name, labels):
    with warnings.catch_warnings(action="ignore", category=bk.BubbleWarning):
        by_name, *others = (bk.read_series(CASES / file, label) for label in (name, *labels))
    assert all(series.name == name and series.equals(by_name) for series in others)


def test_rows_named_by_several_coded_labels(save):
    path = save(
        ["Area", "Measure", "Key", *MONTHS.strftime("%Y-%m")],
        ["AA:Aland", "N:Nominal", "AA:N", *WALKS[1]],
        ["BB:Beland", "N:Nominal", "BB:N", *WALKS[2]],
        ["BB:Beland", "R:Real", "BB:R", *PRICES],
    )
    assert list(bk.read_panel(path)) == ["Aland", "Beland Nominal", "Beland Real"]
    check(bk.read_series(path, "BB:R"))


def test_merged_cells_name_groups_of_columns(save):
    header = [["", "North", "", "South", "", "West", ""], ["", *["Index", "Price"] * 3]]
    check(bk.read_series(save(*header, *rows(MONTHS, *WALKS[::-1], WALKS[1])), "West Index"))


def test_day_numbers_across_the_top(save):
    serials = (MONTHS - pd.Timestamp("1899-12-30")).days
    check(bk.read_series(save(["Area", *serials], ["A", *WALKS[1]], ["B", *PRICES]), "B"))


def test_a_spoilt_first_row_is_not_taken_for_the_header(save):
    body = rows(YEAR_IN_JANUARY, MONTHS.strftime("%b"), ["about 9", *PRICES[1:]], WALKS[1])
    with pytest.raises(bk.InputError, match="line 2: 'about 9' in Houses"):
        bk.read_series(save(["", "", "Houses", "Flats"], *body), "Houses")


def test_a_numeric_code_in_a_long_panel_is_a_label(save):
    first = rows(["Aton"] * 48, [10180] * 48, QUARTERS.year, QUARTERS.quarter, WALKS[1])
    second = rows(["Beton"] * 48, [10420] * 48, QUARTERS.year, QUARTERS.quarter, PRICES)
    series = bk.read_series(save(*first, *second), "10420")
    check(series, QUARTERS)
    assert series.name == "Beton"


def test_an_error_does_not_blame_an_unrelated_sheet():
    path = CASES / "name_unit_code_rows.xlsx"
    with pytest.raises(bk.InputError, match=r"sheet Prices\) has no column.*mean Fuel, light"):
        bk.read_series(path, "Fuel")
    with pytest.raises(bk.InputError, match="sheet Weights.*is not a date"):
        bk.read_series(path, "Share")


MONTH_NAMES = list(MONTHS[:12].strftime("%b"))


def by_year(dates, prices=PRICES):
    years = dates.year.unique()
    return rows(years, *prices.reshape(len(years), -1).T)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("dates", "heads", "kind"),
    [
        (MONTHS, MONTH_NAMES, "monthly"),
        (QUARTERS, ["Q1", "Q2", "Q3", "Q4"], "quarterly"),
        (QUARTERS, ["Qtr1", "Qtr2", "Qtr3", "Qtr4"], "quarterly"),
    ],
)
def test_years_down_the_side_and_their_parts_across_are_one_series(save, dates, heads, kind, step):
    path = save(["", *heads], *by_year(dates)[::step])
    with pytest.warns(bk.BubbleWarning, match=f"{heads[0]} to {heads[-1]} .* one {kind} series\\."):
        check(bk.read_series(path), dates)


def test_a_table_of_years_and_months_with_a_mean_and_an_unfinished_year(save):
    *whole, last = by_year(MONTHS)
    path = save(["Prices"], ["Year", *MONTH_NAMES, "Annual"], *([*r, 7] for r in whole), last[:6])
    with pytest.warns(bk.BubbleWarning, match="without Annual.*name Year with date="):
        check(bk.read_series(path), MONTHS[:41], PRICES[:41])
    check(bk.read_series(path, "feb"), MONTHS[::12], PRICES[1::12])
    assert list(bk.read_panel(path, date="Year")) == [*MONTH_NAMES, "Annual"]


@pytest.mark.parametrize("names", [["North", "South"], ["501", "502"]])
def test_a_panel_of_years_and_months(save, names):
    body = [[name, *row] for name, y in rows(names, WALKS[:2]) for row in by_year(MONTHS, y)]
    head, note = ["Region", "Year", *MONTH_NAMES], "one monthly series"
    with pytest.warns(bk.BubbleWarning, match=note):
        check(bk.read_series(save(head, *body), names[1]), prices=WALKS[1])
    body[5][4] = "oops"
    with pytest.warns(match=note), pytest.raises(bk.InputError, match="line 7: 'oops'"):
        bk.read_series(save(head, *body), names[1])


def test_empty_quarters_leave_the_annual_column(save):
    years = pd.date_range("1970", periods=48, freq="YS")
    body = ([year, "", "", "", "", price] for year, price in rows(years.year, PRICES))
    check(bk.read_series(save(["Year", "Q1", "Q2", "Q3", "Q4", "Annual"], *body)), years)


@pytest.mark.parametrize(
    "table",
    [
        [["Year", *MONTH_NAMES[6:], *MONTH_NAMES[:6]], *by_year(MONTHS)],
        [["Year", "Q1", "Q2", "Q3", "Q4", "Q5"], *rows(range(1970, 2018), *WALKS)],
        [["Year", "Month", "Q1", "Q2", "Q3", "Q4"], *rows(MONTHS.year, MONTHS.month, *WALKS[:4])],
    ],
    ids=["fiscal years", "quintiles", "monthly quartiles"],
)
def test_other_columns_named_like_parts_of_a_year_stay_apart(save, table):
    assert list(bk.read_panel(save(*table))) == [h for h in table[0] if h not in ("Year", "Month")]


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("form", ["{:.3f}", "{:g}"])
def test_years_with_a_point_for_thousands(save, form, step):
    years = pd.date_range("1970", periods=48, freq="YS")
    written = [form.format(year / 1000) for year in years.year]
    check(bk.read_series(save(*rows(written, PRICES)[::step])), years)


@pytest.mark.parametrize("rates", [np.r_[1990:2020, 2021:2039], np.r_[1101:1149], np.r_[2001:2010]])
def test_rates_that_resemble_such_years_stay_prices(save, rates):
    path = save(*rows([f"{rate / 1000:.3f}" for rate in rates], PRICES[: len(rates)]))
    check(bk.read_series(path, "column 1"), range(len(rates)), rates / 1000)
