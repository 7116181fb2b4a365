# This workflow has not run yet: expect to mend it, and some tests, on its first run.
name: Windows

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: windows-latest
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
          architecture: x64
      - run: python dev.py setup
      - run: .venv\Scripts\playwright install chromium
      # Left out: the tests of Docker and systemd, and those that send POSIX signals.
      - run: >-
          python dev.py test tests
          --ignore tests/deploy
          --ignore tests/system/test_up.py
          --ignore tests/system/test_kills.py
        env:
          PYTHONUTF8: "1" # the tests write their own files without naming an encoding
