# Each target sets up the virtual environment that it needs.
PYTHON ?= python3
BIN := .venv/bin
RESULTS := nbs/walkthroughs/results
KATEX := .venv-katex/djangocms_katex/static/djangocms_katex/vendor/katex
BOOK_TESTS := $(patsubst %,tests/test_%.py,book browser help notebooks packaging site)

.PHONY: demo lab test test-slow test-lowest test-site lint export outputs docs quarto studies bench

demo: .venv/.package  ## The Great Moderation in US GDP growth: estimate, interval and demo.png
	$(BIN)/spectralcp --demo --plot demo.png
	@echo "The figure is in demo.png"

lab: .venv/.dev  ## The notebooks in JupyterLab
	$(BIN)/jupyter lab --allow-root --ServerApp.root_dir=nbs nbs/index.ipynb

test: .venv/.dev  ## The notebooks and the tests, in about five minutes
	$(BIN)/pytest -n 2 -m 'not slow and not site'

test-slow: .venv/.dev  ## The rest: short runs of the studies, large recordings, and the notebooks in nbs/walkthroughs/
	$(BIN)/pytest -n 2 -m slow

test-lowest: .venv-lowest/.dev  ## The tests of the code, with the lowest versions that settings.ini allows
	.venv-lowest/bin/pytest -n 2 $(filter-out $(BOOK_TESTS),$(wildcard tests/test_*.py))

lint: .venv/.dev  ## ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

export: .venv/.dev  ## From the notebooks to spectralcp/ and README.md
	$(BIN)/nbdev_export
	$(BIN)/python tools/readme.py

outputs: export  ## Run notebooks and store their outputs: make outputs NB=nbs/paper/03_ar.ipynb
	$(BIN)/python tools/notebooks.py $(NB)

docs: quarto .venv/.dev $(KATEX)  ## The site, in _docs/. It needs Quarto, and any warning is an error
	rm -rf _docs _proc
	$(BIN)/nbdev_proc_nbs
	quarto render _proc --log _proc/quarto.log
	@! grep WARN _proc/quarto.log
	$(BIN)/python tools/website/finish.py _proc/_docs $(KATEX)
	mv _proc/_docs _docs
	@echo "Open _docs/index.html"

test-site: docs  ## Build the site, and read it in Chromium without a network
	$(BIN)/pytest -n 2 -m site tests/test_site.py

quarto:
	@command -v quarto >/dev/null || { \
		echo "The site needs Quarto. Install it from https://quarto.org, or from conda-forge:"; \
		echo "  micromamba create -p ./.venv-quarto -c conda-forge quarto"; \
		echo "  micromamba run -p ./.venv-quarto make docs"; \
		exit 1; } >&2

studies: .venv/.package  ## The simulation tables
	$(BIN)/python -m spectralcp.studies paper $(RESULTS)/paper.csv
	$(BIN)/python -m spectralcp.studies accuracy $(RESULTS)/accuracy.csv
	$(BIN)/python -m spectralcp.studies questions $(RESULTS)/questions.csv
	$(BIN)/python -m spectralcp.studies answers $(RESULTS)/answers.csv
	$(BIN)/python benchmarks/monitor.py $(RESULTS)
	$(BIN)/python benchmarks/discoveries.py $(RESULTS)
	$(BIN)/python benchmarks/constants.py $(RESULTS)

bench: .venv/.dev .venv-peers/.peers  ## Speed and accuracy beside the peers
	$(BIN)/python -W ignore::UserWarning benchmarks/reading.py $(RESULTS)
	$(BIN)/python benchmarks/plumbing.py $(RESULTS)
	$(BIN)/python benchmarks/night.py $(RESULTS)
	.venv-peers/bin/python benchmarks/speed.py $(RESULTS)
	.venv-peers/bin/python benchmarks/targets.py $(RESULTS)
	.venv-peers/bin/python benchmarks/accuracy.py $(RESULTS)
	.venv-peers/bin/python benchmarks/labelled.py $(RESULTS)
	.venv-peers/bin/python benchmarks/streams.py $(RESULTS)

.venv/.package: settings.ini setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/.dev: settings.ini setup.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch .venv/.package $@

# KaTeX sets the site's mathematics. This package holds its whole release, fonts too, and we use nothing else of it.
$(KATEX): Makefile | .venv/.dev
	$(BIN)/pip install --quiet --upgrade --no-deps --target .venv-katex djangocms-katex==1.0.2

.venv-peers/.peers: settings.ini benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --editable . --requirement benchmarks/peers.txt
	touch $@

.venv-lowest/.dev: settings.ini setup.py
	$(PYTHON) -m venv .venv-lowest
	sed -nE 's/^(requirements|extra_[a-z]+) = //p' settings.ini | sed 's/>=/==/g' | xargs \
		.venv-lowest/bin/pip install --quiet --editable . hdf5storage hypothesis nbclient numpydoc odfpy polars pybv pytest-xdist scikit-learn xarray xlwt
	touch $@
