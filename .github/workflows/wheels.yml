name: wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        # The abi3 wheel does not serve free-threaded Python, which needs its own.
        python: ["3.10", "3.14t"]
        system:
          - { os: ubuntu-latest, target: x86_64 }
          - { os: ubuntu-24.04-arm, target: aarch64 }
          - { os: macos-latest, target: universal2-apple-darwin }
          - { os: windows-latest, target: x64 }
    runs-on: ${{ matrix.system.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.system.target }}
          args: --release --locked --out dist --interpreter ${{ matrix.python }}
          manylinux: auto
      - name: Install the wheel
        shell: bash
        run: |
          python -m pip install "pip>=25.1"
          python -m pip install --group test "$(echo dist/*.whl)[plot]"
          # Free-threaded Python may have no wheel of these, and cogent3 needs Python 3.11. Their tests then skip.
          for library in pandas polars distributed cogent3; do
            python -m pip install --only-binary :all: "$library" || [ "${{ matrix.python }}" = 3.14t ] || [ "$library" = cogent3 ]
          done
      - name: Run the Python tests
        run: python -m pytest
      - name: Run the core's tests
        # The manylinux build leaves its own folder to root.
        run: cargo test --locked -p mulrf-core --target-dir target-of-tests
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.system.os }}-${{ matrix.python }}
          path: dist

  sdist:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist
