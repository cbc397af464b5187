# Untested: this has been linted, but has never run on GitHub.
name: Packages
on:
  push:
    tags: ['v*']
permissions:
  contents: read

jobs:
  package:
    strategy:
      matrix:
        include:
          - { platform: linux-x64, system: ubuntu-latest, target: x86_64-unknown-linux-gnu }
          - { platform: win32-x64, system: ubuntu-latest, target: x86_64-pc-windows-gnu }
          - { platform: darwin-arm64, system: macos-latest, target: aarch64-apple-darwin }
          - { platform: darwin-x64, system: macos-latest, target: x86_64-apple-darwin }
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: rustup toolchain install 1.95 --profile minimal --target ${{ matrix.target }} && rustup default 1.95
      - run: scripts/package ${{ matrix.platform }}
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.platform }}
          path: target/packages

  draft:
    needs: package
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes ./toyls-*
        env:
          GH_TOKEN: ${{ github.token }}
