"""Any table that is written reads back the same, and no text breaks the reader."""

import csv
import io
import warnings

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from spectralcp.data.cells import kind, to_numbers
from spectralcp.data.dates import looks_like_time, parse_times
from spectralcp.data.tables import read_table

quick = settings(max_examples=150, deadline=None, derandomize=True, database=None)
DATES = ["%Y-%m-%d %H:%M:%S", "%Y/%m/%dT%H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M:%S"]
DATES += ["%d-%b-%y %H:%M", "%B %d, %Y %H:%M", "%a %b %d %H:%M:%S %Y", "%Y%m%d%H%M"]
LABELS = ["rest", "eyes closed", "a,b", "c;d", "trial 3 of 40", "x|y", '5" disc', "OK", "two\nlines"]
PREAMBLES = ["Recording 7, left side", "# made by a logger", "", "rate{0}100", "Samples{0}50{0}50", "Date{0}2020-01-05"]


@st.composite
def tables(draw):
    """The text of a table, its values, and its times."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    separator, decimal = draw(st.sampled_from(",;\t|")), draw(st.sampled_from(".,"))
    values = rng.normal(size=(40, draw(st.integers(1, 3)))) * draw(st.sampled_from([1, 3000]))
    values[rng.random(values.shape) < draw(st.sampled_from([0, 0.1]))] = np.nan
    form, marks = draw(st.sampled_from(["{:.3f}", "{:,.2f}", "{:.4e}", "{:.1f}%"])), str.maketrans(".,", ",.")
    plain = [["" if np.isnan(v) else form.format(v) for v in column] for column in values.T]
    expected = [[float(cell.replace(",", "").rstrip("%") or "nan") for cell in column] for column in plain]
    columns = {f"v{j}": [c.translate(marks) if decimal == "," else c for c in cells] for j, cells in enumerate(plain)}
    times = pd.date_range("2021-12-25", periods=40, freq="7h")
    if spelling := draw(st.sampled_from([None, *DATES])):
        columns = {"time": times.strftime(spelling)} | columns
    else:
        times, columns = np.arange(40) / 4, {"Time (ms)": 250 * np.arange(40)} | columns
    named = list(columns.items())
    if labels := draw(st.lists(st.sampled_from(LABELS), max_size=2)):
        named.insert(draw(st.integers(0, len(named))), ("label", rng.choice(labels, 40)))
    text = io.StringIO()
    text.writelines(line.format(separator) + "\n" for line in draw(st.lists(st.sampled_from(PREAMBLES), max_size=3)))
    writer = csv.writer(text, delimiter=separator, quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])))
    writer.writerows([[name for name, _ in named], *zip(*(cells for _, cells in named), strict=True)])
    return text.getvalue(), np.transpose(expected), times


def quietly(call, *arguments):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return call(*arguments)


def or_refused(call, *arguments):
    """The result, or None for a refusal of our own: a whole sentence, which no library's error here is."""
    try:
        return quietly(call, *arguments)
    except ValueError as error:
        assert type(error) is ValueError and str(error).endswith(".") and str(error)[0] in "'CDINT\""
        return None


@quick
@given(tables())
def test_round_trip(table):
    text, values, times = table
    found = quietly(read_table, text)
    assert list(found) == [f"v{j}" for j in range(values.shape[1])] and (found.index == times).all()
    np.testing.assert_allclose(found, values, rtol=1e-14)


PIECES = [*'0123456789,,;\t\n\n\n .-:/"#%()eTQ', "2020-01-05", "1.5", "12:30", "Jan", "time", "NA", " PM", "+01:00"]
soup = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)


@quick
@given(tables(), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), soup), min_size=1, max_size=3))
def test_a_spoiled_table_is_read_or_refused(table, edits):
    text = table[0]
    for where, cut, insert in edits:
        text = text[: (at := int(where * len(text)))] + insert + text[at + cut :]
    found = or_refused(read_table, text)
    assert found is None or (len(found) <= len(text.splitlines()) and (found.dtypes == np.float64).all())


@quick
@given(soup)
def test_any_text_is_read_or_refused(text):
    found = or_refused(read_table, text)
    assert found is None or found.size > 0


@quick
@given(st.lists(st.lists(st.sampled_from(PIECES), min_size=1, max_size=6).map("".join), min_size=1, max_size=4))
def test_any_cells_are_read_or_refused(cells):
    cells = [cell.strip() for cell in cells]
    if (numbers := or_refused(to_numbers, pd.Series(cells))) is not None:
        assert np.isnan(numbers).tolist() == [kind(cell) == "missing" for cell in cells]
    if looks_like_time(cells[0]) and (times := or_refused(parse_times, pd.Series(cells))) is not None:
        assert len(times) == len(cells) and not times.hasnans
