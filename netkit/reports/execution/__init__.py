"""Running a template: its Jupyter kernel, papermill, and the temporary copy of the data."""
