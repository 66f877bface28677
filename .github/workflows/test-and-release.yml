name: Test and release

on:
  push:
    branches: [main]
  pull_request:
  release:
    types: [published]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        # The Python that the plugin's Set up engine prefers, and the one that the project is developed on.
        python: ["3.12", "3.14"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    env:
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      # The versions that Set up engine installs.
      - run: python -m pip install --constraint qgis_plugin/tested_versions.txt --editable ".[dev]"
      - name: Run the demo
        run: gistools demo "$RUNNER_TEMP/forêt"
      - name: Test everything, with QGIS
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install --yes qgis python3-qgis qgis-providers python3-pip python3-venv xvfb
          pytest -n auto --dist loadfile
      # The other tests use signals, permissions and programs of Linux.
      - name: Test the calculations
        if: runner.os != 'Linux'
        run: pytest -n auto --dist loadfile tests/trees tests/climate tests/plots tests/test_windows_paths.py

  plugin:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version-file: .python-version
      - run: make plugin
      - uses: actions/upload-artifact@v7
        with:
          name: qgis-plugin
          path: dist/gistools.zip

  release:
    if: github.event_name == 'release'
    needs: [test, plugin]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: qgis-plugin
      - run: gh release upload "$TAG" gistools.zip --clobber
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
          TAG: ${{ github.event.release.tag_name }}
