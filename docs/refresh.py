"""Draw the manual's pictures, and run its notebook in an empty folder: `make docs`."""

import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from docs import pictures

pictures.draw()
path = Path(__file__).with_name("tour.ipynb")
notebook = nbformat.read(path, 4)
with tempfile.TemporaryDirectory() as folder:
    NotebookClient(
        notebook, record_timing=False, resources={"metadata": {"path": folder}}
    ).execute()
nbformat.write(notebook, path)
