name: build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # Cross-compiles all eight binaries, and runs those that Linux can emulate.
  prebuilds:
    runs-on: ubuntu-24.04
    container: node:20-bookworm
    env:
      ZIG_PACKAGE: zig=0.14.1
      ZIG: /opt/mamba/envs/zig/bin/zig
      ZIG_GLOBAL_CACHE_DIR: /opt/zig-cache
    outputs:
      digest: ${{ steps.platforms.outputs.digest }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/cache@v5
        with:
          path: /opt/zig-cache
          key: ${{ env.ZIG_PACKAGE }}
      - name: Install tools
        run: |
          git config --global --add safe.directory "$PWD"
          apt-get update
          apt-get install -y cmake ninja-build qemu-user g++-aarch64-linux-gnu \
            musl-tools wine wine64 chromium clang lld
      - uses: mamba-org/setup-micromamba@v2
        with:
          micromamba-root-path: /opt/mamba
          environment-name: zig
          create-args: -c conda-forge ${{ env.ZIG_PACKAGE }}
          init-shell: none
      - run: npm run prebuilds
      - id: platforms
        name: npm run test:platforms
        run: |
          npm run test:platforms | tee /tmp/platforms.txt
          sed -n 's/^digest /digest=/p' /tmp/platforms.txt >> "$GITHUB_OUTPUT"
      - run: npm run lint
      - run: npm run test:browser
      - run: npm run test:package
      - uses: actions/upload-artifact@v7
        with:
          name: prebuilds
          path: prebuilds

  # Runs the binaries that will be released, each on its own system.
  released:
    needs: prebuilds
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, ubuntu-24.04-arm, windows-2025, windows-11-arm, macos-15, macos-15-intel]
    runs-on: ${{ matrix.os }}
    env:
      PREBUILDS_ONLY: "1"
      CHECK: >-
        npm run test:platforms -- host --expect ${{ needs.prebuilds.outputs.digest }}
        && node test/reference/check.js scalar
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - uses: actions/download-artifact@v8
        with:
          name: prebuilds
          path: prebuilds
      - name: Check the digest and the exact reference
        run: eval "$CHECK"
      - name: Check them on musl
        if: runner.os == 'Linux'
        run: |
          rm -rf node_modules
          docker run --rm -e PREBUILDS_ONLY -v "$PWD:/src" -w /src node:22-alpine sh -c "$CHECK"

  # Builds with each system's own compiler, as a clone or a git install does.
  source:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, node: 20 }
          - { os: ubuntu-24.04, node: 24 }
          - { os: ubuntu-24.04-arm, node: 22 }
          - { os: windows-2025, node: 22 }
          - { os: macos-15, node: 22 }
          - { os: macos-15-intel, node: 22 }
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: ${{ matrix.node }}
      - if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y redis-server clang lld libjpeg-turbo-progs libjpeg-turbo8-dev \
            imagemagick fonts-noto-cjk libgtk-3-0t64
      - if: runner.os == 'macOS'
        run: brew install redis jpeg-turbo
      - run: npm run demo
      # Windows has no redis-server, and the queue's tests skip without one only when CI is not true.
      - run: CI=${{ runner.os != 'Windows' }} npm test

  pack:
    needs: [released, source]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - uses: actions/download-artifact@v8
        with:
          name: prebuilds
          path: prebuilds
      - run: sudo apt-get update && sudo apt-get install -y clang lld
      - run: npm run pack:release
      - uses: actions/upload-artifact@v7
        with:
          name: package
          path: overpaint-*.tgz
          if-no-files-found: error

  # Packs the example app around the release, with its archive, and runs that.
  electron:
    needs: pack
    strategy:
      fail-fast: false
      matrix:
        include:
          - os: ubuntu-24.04
            app: xvfb-run -a dist/linux-unpacked/overpaint-electron-example --no-sandbox
          - os: macos-15
            app: dist/mac-arm64/overpaint-electron-example.app/Contents/MacOS/overpaint-electron-example
          - os: windows-2025
            app: dist/win-unpacked/overpaint-electron-example.exe
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    defaults:
      run:
        shell: bash
        working-directory: examples/electron
    env:
      CSC_IDENTITY_AUTO_DISCOVERY: "false"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-node@v5
        with:
          node-version: 22
      - uses: actions/download-artifact@v8
        with:
          name: package
      - run: npm install ../../overpaint-*.tgz
      - run: npm run package
      - run: ${{ matrix.app }} --check
