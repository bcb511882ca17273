"""Segmenter keeps scikit-learn's conventions, and does without it."""

import pickle
import subprocess
import sys
from inspect import signature

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone, is_clusterer
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.validation import check_is_fitted

import spectralcp as scp

TRUTH = np.repeat([0, 1, 2], 300)
X = np.random.default_rng(0).normal(size=(900, 2)) * np.array([1, 5, 2])[TRUTH, None]


def test_it_has_the_options_of_segment():
    def options(thing):
        return [(each.name, each.kind, each.default) for each in signature(thing).parameters.values()]

    assert options(scp.Segmenter) == options(scp.segment)[1:]


def test_it_clones_fits_and_pickles():
    segmenter = scp.Segmenter(1, band=[0.1, 0.4], min_size=50)
    frame = pd.DataFrame(X, columns=["a", "b"])
    assert segmenter.fit(frame) is segmenter and is_clusterer(segmenter)
    assert segmenter.labels_.tolist() == scp.segment(X, 1, band=(0.1, 0.4), min_size=50).labels().tolist()
    assert segmenter.n_features_in_ == 2 and segmenter.feature_names_in_.tolist() == ["a", "b"]
    assert pickle.loads(pickle.dumps(segmenter)).segmentation_.locations == segmenter.segmentation_.locations
    check_is_fitted(segmenter)
    with pytest.raises(NotFittedError):
        check_is_fitted(twin := clone(segmenter))
    assert twin.get_params() == segmenter.get_params() and not hasattr(segmenter.fit(X), "feature_names_in_")


@pytest.mark.parametrize("scoring", [None, "adjusted_rand_score"])
def test_a_search_over_a_pipeline(scoring):
    pipeline, rows = make_pipeline(StandardScaler(), scp.Segmenter()), np.arange(900)
    search = GridSearchCV(pipeline, {"segmenter__n_changes": [1, 2, 5]}, cv=[(rows, rows)], scoring=scoring)
    assert search.fit(X, TRUTH).best_params_ == {"segmenter__n_changes": 2} and search.best_score_ > 0.97
    assert np.mean(pipeline.fit_predict(X) == TRUTH) > 0.98 and "Segmenter" in pipeline._repr_html_()


def test_what_it_refuses():
    with pytest.raises(ValueError, match="Invalid parameter 'penalty'"):
        scp.Segmenter().set_params(penalty=3)
    with pytest.raises(ValueError, match="alpha must"):
        scp.Segmenter(alpha=5).fit(X)
    for y, message in [(None, "true label"), (TRUTH[1:], "899 labels")]:
        with pytest.raises(ValueError, match=message):
            scp.Segmenter().score(X, y)


def test_it_runs_without_scikit_learn():
    code = "import sys; sys.modules['sklearn'] = None; import numpy as np, spectralcp as scp; "
    code += "print(scp.Segmenter().fit_predict(np.random.default_rng(0).normal(size=200) * np.repeat([1, 9], 100))[-1])"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"1"
