site_name: gistools
site_description: Forest carbon for DuckDB, GeoPandas and QGIS
site_dir: build/site
# So that the site also opens from a folder, though its search needs a server.
use_directory_urls: false

theme:
  name: material
  font: false
  palette:
    primary: green
  features: [navigation.sections, content.code.copy, search.highlight]

extra_css: [manual.css]

markdown_extensions: [tables, pymdownx.superfences, { toc: { permalink: true } }]

validation:
  omitted_files: warn
  anchors: warn

nav:
  - Start: index.md
  - Tutorials:
      - tasks/stem-map.md
      - tasks/cruise.md
      - tasks/two-censuses.md
      - tasks/state.md
      - tasks/plot-database.md
      - tasks/lidar.md
      - In QGIS: qgis.md
      - In Python: python.md
      - In SQL: sql-cruise.md
  - How to:
      - Adjust a run: stem-maps.md
      - Read your files: input-files.md
      - Name columns and units: columns.md
      - Read FVS, NEON and others: layouts.md
      - Name species: species.md
      - Describe plots: plots.md
      - Use the SQL functions: sql.md
      - Make a report: report.md
      - Compare equations: compare.md
      - Use your own equations: own-equations.md
      - Fit local equations: local-equations.md
      - Query the US inventory: estimate.md
      - Give temperatures: climate.md
      - Use a cluster: cluster.md
      - Upgrade: changelog.md
  - Reference:
      - commands.md
      - reference/python.md
      - reference/sql.md
      - layers.md
      - reference/columns.md
      - outputs.md
      - glossary.md
  - Methods:
      - methods.md
      - equations-by-place.md
      - uncertainty.md
      - change.md
      - upscale.md
      - inventory.md
      - nsvb.md
      - living-carbon.md
      - report-statistics.md
      - validation.md
      - performance.md
  - contributing.md
