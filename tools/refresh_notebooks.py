"""Run the notebooks, and store what they print and draw.

python tools/refresh_notebooks.py [NOTEBOOK ...]

Without names, it takes them all. Widgets are dead without a kernel, and are left out. A notebook
whose assertions fail is left as it was.
"""

import argparse
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

FOLDER = Path(__file__).parents[1] / "notebooks"
WIDGET = "application/vnd.jupyter.widget-view+json"


def refresh(path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        resources={"metadata": {"path": path.parent}},
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
    ).execute()
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        if any(WIDGET in output.get("data", ()) for output in cell.get("outputs", ())):
            cell.outputs, cell.execution_count = [], None
    nbformat.write(notebook, path)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("notebooks", nargs="*", type=Path)
    failed = False
    for path in parser.parse_args().notebooks or sorted(FOLDER.glob("*.ipynb")):
        try:
            refresh(path)
            print(f"{path.name}: refreshed", flush=True)
        except CellExecutionError as error:
            failed = True
            print(f"{path.name}: FAILED\n{error}", flush=True)
    sys.exit(failed)


if __name__ == "__main__":
    main()
