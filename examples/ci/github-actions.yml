# Copy to .github/workflows/models.yml, and build_models.sh to the top of the repository.
# requirements.txt names the modelgen to use: a wheel, or a Git URL with a tag.
name: Models

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    # Debian 12 fixes ngspice at release 39, so that results change only when the repository does.
    container: python:3.11-bookworm
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - name: Install ngspice and modelgen
        run: |
          apt-get update
          apt-get install --yes --no-install-recommends libngspice0 binutils
          pip install --requirement requirements.txt
      - name: Build, compare and pack
        run: sh build_models.sh
      - name: Keep the reports
        if: always()
        uses: actions/upload-artifact@v4
        with:
          name: builds
          path: build/
      - name: Keep the archives
        uses: actions/upload-artifact@v4
        with:
          name: archives
          path: dist/
          if-no-files-found: error

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: build
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: archives
          path: dist
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" dist/*.tar.gz --generate-notes
