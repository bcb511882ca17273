"""What must hold for any series."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import spectralcp as scp
from spectralcp.engine.samples import Samples
from spectralcp.paper.interval import algorithm_1
from spectralcp.paper.scan import literal_loss, scan
from spectralcp.simulate import Regime, piecewise_arma

quick = settings(max_examples=40, deadline=None, derandomize=True, database=None)
methods = st.sampled_from(["likelihood", "yule-walker"])


@st.composite
def series(draw, shortest=15, longest=200):
    """Two AR(2) regimes, from white to very narrow-band."""
    regimes = []
    for _ in range(2):
        radius, angle = draw(st.sampled_from([0, 0.5, 0.9, 0.999])), draw(st.floats(0.02, 3.1))
        regimes.append(Regime(draw(st.integers(shortest, longest)), [2 * radius * np.cos(angle), -(radius**2)]))
    return piecewise_arma(regimes, fresh=draw(st.booleans()), seed=draw(st.integers(0, 10**6)))


@quick
@given(series(25, 50), st.sampled_from([None, 1, 2, 7]), st.sampled_from([0, 30]))
def test_fast_scan_equals_the_literal_one(x, order, offset):
    np.testing.assert_allclose(scan(x + offset, order).loss, literal_loss(x + offset, order), rtol=1e-7)


@quick
@given(series(), methods, st.sampled_from([1e-200, 1e-6, -1, 3e150]), st.floats(-1e3, 1e3))
def test_units_and_offset_do_not_matter(x, method, scale, offset):
    plain, changed = scp.detect(x, method=method), scp.detect(scale * (x + offset), method=method)
    assert (changed.location, changed.confidence_interval()) == (plain.location, plain.confidence_interval())
    assert np.isclose(changed.size, plain.size) and np.isclose(changed.pvalue, plain.pvalue, rtol=0.5, atol=1e-9)


@quick
@given(series(), methods, st.integers(0, 9), st.integers(0, 9))
def test_nan_at_the_ends_only_shifts_the_answer(x, method, before, after):
    padded = np.r_[np.full(before, np.nan), x, np.full(after, np.nan)]
    plain, shifted = scp.detect(x, method=method), scp.detect(padded, method=method)
    assert shifted.location == plain.location + before
    assert tuple(shifted.confidence_interval()) == tuple(end + before for end in plain.confidence_interval())
    np.testing.assert_array_equal(shifted.profile[before : before + len(x)], plain.profile)


@quick
@given(series(), methods, st.lists(st.floats(1e-9, 1 - 1e-12), min_size=2, max_size=4))
def test_intervals_are_nested_and_within_the_sample(x, method, levels):
    change = scp.detect(x, method=method)
    low, high = np.array([change.confidence_interval(level) for level in sorted(levels)]).T
    assert (np.diff([0, *low[::-1], change.location, *high, len(x)]) >= 0).all()


@quick
@given(series(30), st.floats(0.5, 0.999))
def test_the_papers_interval_leaves_out_no_more_than_its_tails(x, level):
    found = algorithm_1(Samples.of(x - x.mean()), order=2)
    (d1, d2), (n1, n2), (low, high) = found.drift, found.noise, found.interval(level)
    law, per_sample = scp.brownian_argmax(d2 / d1, n2 / n1), d1**2 / n1
    assert low == 0 or law.sf((found.location - low) * per_sample) <= (1 - level) / 2 + 1e-9
    assert high == len(x) or law.cdf((found.location - high) * per_sample) <= (1 - level) / 2 + 1e-9


@quick
@given(series(30), methods, st.booleans())
def test_the_callers_array_is_untouched(x, method, center):
    x[7], x[20] = 1e4, np.nan
    original = x.copy()
    change = scp.detect(x, method=method, center=center, missing="skip")
    scp.segment(x, missing="skip").summary()
    np.testing.assert_array_equal(x, original)
    x[:] = 0  # nor does a result depend on the array afterwards
    assert change.summary() == scp.detect(original, method=method, center=center, missing="skip").summary()


@quick
@given(st.lists(st.sampled_from([0, 0, 0, 1, -1, 0.5, 1e6, np.nan]), min_size=24, max_size=150), methods)
def test_degenerate_series_get_an_answer_or_a_reason(values, method):
    try:
        change = scp.detect(values, method=method, missing="skip")
    except ValueError as error:
        assert any(cause in str(error) for cause in ("constant", "too short", "gaps"))
        return
    assert 0 <= change.pvalue <= 1 and not np.isinf(change.profile).any() and "nan" not in change.summary()
    assert "nan" not in scp.segment(values, missing="skip").summary()


@quick
@given(series(40), st.integers(0, 3), st.integers(14, 20))
def test_segment_honours_its_options(x, n_changes, min_size):
    found = scp.segment(x, n_changes, min_size=min_size)
    assert len(found) == n_changes and np.diff([0, *found.locations, len(x)]).min() >= min_size
    assert all(c.confidence_interval().low <= c.location <= c.confidence_interval().high for c in found)
