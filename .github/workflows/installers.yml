name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]
  pull_request:
    paths: ["packaging/**", ".github/workflows/installers.yml"]

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # The oldest Linux on offer, since a bundle needs a C library as new as its builder's.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"

      - name: Install the tools (Linux)
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y debootstrap debian-archive-keyring lintian xvfb openbox xdotool imagemagick
      - name: Install the tools (Windows)
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      - name: Build
        run: python packaging/build.py

      - name: Install, use and uninstall (Linux)
        if: runner.os == 'Linux'
        run: sudo "$(command -v python)" packaging/check_deb.py

      - name: Install, use and uninstall (Windows)
        if: runner.os == 'Windows'
        shell: pwsh
        run: |
          $folder = "$env:LOCALAPPDATA\Programs\Trophica"
          Start-Process (Get-Item dist\*-setup.exe).FullName -ArgumentList /S -Wait
          if (-not (Test-Path HKCU:\Software\Classes\.trophica)) { throw "Projects are not associated." }
          python packaging/smoke.py "$folder\trophica.exe" "$folder\trophica-window.exe"
          if ($LASTEXITCODE) { exit $LASTEXITCODE }
          Start-Process "$folder\uninstall.exe" -ArgumentList /S -Wait
          if (Test-Path $folder) { throw "Uninstalling left $folder behind." }

      - name: Install and use (macOS)
        if: runner.os == 'macOS'
        run: |
          hdiutil attach dist/*.dmg -nobrowse -mountpoint "$RUNNER_TEMP/volume"
          ditto "$RUNNER_TEMP/volume/Trophica.app" /Applications/Trophica.app
          hdiutil detach "$RUNNER_TEMP/volume"
          python packaging/smoke.py /Applications/Trophica.app/Contents/MacOS/trophica

      - uses: actions/upload-artifact@v4
        with:
          name: trophica-${{ runner.os }}
          path: dist/
          compression-level: 0
          if-no-files-found: error
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: screenshots-${{ runner.os }}
          path: |
            build/smoke/
            build/roots/screenshots/
          if-no-files-found: ignore
