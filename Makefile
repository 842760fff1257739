PYTHON ?= python3

.PHONY: run test lint derivations papers benchmarks soak docs

run: .venv-run/installed
	.venv-run/bin/exactprofile solve exactprofile/examples/fig3.toml --plot fig3.png

test: .venv/installed
	.venv/bin/pytest -q -n auto --maxprocesses 4

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/mypy

derivations papers benchmarks soak: .venv/installed
	.venv/bin/python -m $@

docs: .venv/installed
	.venv/bin/python -m docs.refresh

.venv-run/installed: pyproject.toml
	$(PYTHON) -m venv .venv-run
	.venv-run/bin/pip install --quiet --editable .
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --editable '.[dev,materials,papers]'
	.venv/bin/pip install --quiet --only-binary SandiaSpecUtils --editable '.[spectra]' \
		|| echo 'SandiaSpecUtils was not installed (Linux on ARM has no wheel): its tests will skip.'
	touch $@
