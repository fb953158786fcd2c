"""The explorer as a web page, and JupyterLab on the notebooks."""
