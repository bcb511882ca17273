"""Imported by the process that the notebooks are forked from, so that none has to load the kernels or the fonts."""

import matplotlib.pyplot as plt
import numpy as np

import spectralcp as scp

x = np.random.default_rng(0).normal(size=(2000, 2)) * np.repeat([1, 3], 1000)[:, None]
for result in scp.detect(x[:, 0], method="yule-walker"), scp.detect(x, gradual=True), scp.segment(x):
    result.summary()
    result.plot().figure.draw_without_rendering()
plt.close("all")
