"""Run the notebook in an empty folder, and store its outputs: `make notebook`."""

import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

path = Path(__file__).with_name("tour.ipynb")
notebook = nbformat.read(path, 4)
with tempfile.TemporaryDirectory() as folder:
    NotebookClient(
        notebook, record_timing=False, resources={"metadata": {"path": folder}}
    ).execute()
nbformat.write(notebook, path)
