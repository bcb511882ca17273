# Each target sets up the virtual environment that it needs.
PYTHON ?= python3
BIN := .venv/bin
RESULTS := nbs/walkthroughs/results
BOOK_TESTS := $(patsubst %,tests/test_%.py,book browser help notebooks packaging site)

.PHONY: demo lab test test-lowest lint export outputs docs studies bench

demo: .venv/.package  ## The Great Moderation in US GDP growth: estimate, interval and demo.png
	$(BIN)/spectralcp --demo --plot demo.png
	@echo "The figure is in demo.png"

lab: .venv/.dev  ## The notebooks in JupyterLab
	$(BIN)/jupyter lab --allow-root --ServerApp.root_dir=nbs nbs/index.ipynb

test: .venv/.dev  ## Every notebook and every test
	$(BIN)/pytest -n 2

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

docs: .venv/.dev  ## The site, in _docs/
	rm -rf _docs _proc
	if command -v quarto >/dev/null; then $(BIN)/nbdev_docs; \
	else $(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir tools/website nbs _proc/site && mv _proc/site _docs; fi
	@echo "Open _docs/index.html"

studies: .venv/.package  ## The simulation tables
	$(BIN)/python -m spectralcp.studies paper $(RESULTS)/paper.csv
	$(BIN)/python -m spectralcp.studies accuracy $(RESULTS)/accuracy.csv
	$(BIN)/python -m spectralcp.studies questions $(RESULTS)/questions.csv
	$(BIN)/python -m spectralcp.studies answers $(RESULTS)/answers.csv
	$(BIN)/python benchmarks/monitor.py $(RESULTS)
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

.venv-peers/.peers: settings.ini benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --editable . --requirement benchmarks/peers.txt
	touch $@

.venv-lowest/.dev: settings.ini setup.py
	$(PYTHON) -m venv .venv-lowest
	sed -nE 's/^(requirements|extra_[a-z]+) = //p' settings.ini | sed 's/>=/==/g' | xargs \
		.venv-lowest/bin/pip install --quiet --editable . hdf5storage hypothesis odfpy polars pybv pytest-xdist scikit-learn xarray xlwt
	touch $@
