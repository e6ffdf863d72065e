# Builds each executable on its own kind of machine, tries it there, and publishes them all.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { target: x86_64-unknown-linux-gnu, runner: ubuntu-24.04 }
          - { target: aarch64-unknown-linux-gnu, runner: ubuntu-24.04-arm }
          - { target: x86_64-apple-darwin, runner: macos-15-intel }
          - { target: aarch64-apple-darwin, runner: macos-15 }
          - { target: x86_64-pc-windows-msvc, runner: windows-2025, suffix: .exe }
          - { target: aarch64-pc-windows-msvc, runner: windows-11-arm, suffix: .exe }
    runs-on: ${{ matrix.runner }}
    env:
      FILE: dist/release/nobound-${{ matrix.target }}${{ matrix.suffix }}
    steps:
      - uses: actions/checkout@v4
      - id: pinned
        run: echo "deno=$(node -p 'require("./package.json").engines.deno')" >> "$GITHUB_OUTPUT"
      - uses: denoland/setup-deno@v2
        with:
          deno-version: ${{ steps.pinned.outputs.deno }}
      - run: deno task compile --target ${{ matrix.target }} --output "$FILE"
      - name: Prove one program and refute another
        run: |
          "$FILE" check fixtures/examples/uptime_fixed.c --data-model LP64 --timeout 60
          status=0
          "$FILE" check fixtures/examples/uptime.c --data-model LP64 --timeout 60 || status=$?
          test "$status" = 10
      - name: Collect the licences
        if: matrix.target == 'x86_64-unknown-linux-gnu'
        run: |
          deno run --allow-all scripts/bundle.ts dist/bundle
          {
            cat dist/bundle/THIRD-PARTY-LICENSES.txt
            printf '== deno\n\n'
            tar -xzOf "$(npm pack --silent deno@${{ steps.pinned.outputs.deno }})" package/LICENSE
          } > dist/release/THIRD-PARTY-LICENSES.txt
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.target }}
          path: dist/release/

  publish:
    if: github.ref_type == 'tag'
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum nobound-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes ./*
        env:
          GH_TOKEN: ${{ github.token }}
