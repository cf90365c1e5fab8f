# The engine subclasses SciPy's, and this shows a change there before users meet it.
name: Nightly SciPy

on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  tests:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.14"
      - run: pip install ".[test]"
      # With one index alone, a missing wheel fails, where a release would hide it.
      - run: >-
          pip install --pre --force-reinstall --no-deps --only-binary :all:
          --index-url https://pypi.anaconda.org/scientific-python-nightly-wheels/simple
          numpy scipy
      - run: python -m pytest -n auto --dist worksteal
