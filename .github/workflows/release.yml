# NOT YET RUN: this workflow has never been executed. Of its steps, only packaging/deb.sh has.
name: Release
on:
  push:
    tags: ["v*"]

jobs:
  linux:
    # An older system, so that the binary runs with an older C library.
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 && rustup default 1.95
      - run: cargo build --release --locked
      - run: |
          mkdir dist
          packaging/deb.sh target/release/hdrvis dist
          tar czf dist/hdrvis-linux-x86_64.tar.gz README.md LICENSE-* docs -C target/release hdrvis
      - uses: actions/upload-artifact@v4
        with: { name: linux, path: dist }

  macos:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 && rustup default 1.95
      - run: cargo build --release --locked
      - run: |
          mkdir dist hdrvis
          packaging/macos.sh target/release/hdrvis hdrvis
          cp -R target/release/hdrvis README.md LICENSE-* docs hdrvis
          ditto -c -k --keepParent hdrvis dist/hdrvis-macos-aarch64.zip
      - uses: actions/upload-artifact@v4
        with: { name: macos, path: dist }

  windows:
    runs-on: windows-latest
    env:
      # So that no Visual C++ runtime has to be installed.
      RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install 1.95 && rustup default 1.95
      - name: Compile the icon
        run: |
          $rc = Get-Item "${env:ProgramFiles(x86)}/Windows Kits/10/bin/*/x64/rc.exe" | Select-Object -Last 1
          & $rc /fo icon.res packaging/hdrvis.rc
      - run: cargo rustc --release --locked --bin hdrvis -- -C "link-arg=$PWD/icon.res"
      - run: |
          mkdir dist
          Compress-Archive target/release/hdrvis.exe, README.md, LICENSE-*, docs dist/hdrvis-windows-x86_64.zip
      - uses: actions/upload-artifact@v4
        with: { name: windows, path: dist }

  publish:
    needs: [linux, macos, windows]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { path: dist, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --generate-notes --repo "$GITHUB_REPOSITORY"
        env:
          GH_TOKEN: ${{ github.token }}
