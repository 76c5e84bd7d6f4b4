name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      # A newer clippy brings new lints, so the version changes only by a commit.
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - uses: mamba-org/setup-micromamba@v2
      - uses: actions/cache@v4
        with:
          path: ~/.cache/kenpali-xtask
          key: editors-${{ runner.os }}-${{ hashFiles('xtask/src/tools/*.rs') }}
      - run: .ci/run
      - uses: actions/checkout@v4
        with:
          repository: def-gthill/kenpali
          ref: a6451a761a3a877328a4e6d4196ff75a0c559c08
          path: target/specification
          persist-credentials: false
      - name: Run the specification's cases
        run: |
          cargo xtask conformance target/specification
          cargo xtask grammar test target/specification
      - name: Keep the screenshots of failed editor tests
        if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: editor-failures
          path: target/editor-failures
          if-no-files-found: ignore

  other-systems:
    strategy:
      fail-fast: false
      matrix:
        runner: [windows-2025, macos-15]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - run: cargo check --workspace --all-targets --locked
      - run: "cargo test --package kenpali --locked --test e2e paths::"
