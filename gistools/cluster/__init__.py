"""Work on a Dask cluster. Light to import: `--help` loads the options, and Dask is an extra."""
