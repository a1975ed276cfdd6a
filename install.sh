#!/usr/bin/env bash
# Install modelgen into .venv on Debian or Ubuntu, with ngspice's shared library and the linker that OpenVAF needs.
#   bash install.sh                      also builds the bundled example, into demo/ and out/
#   bash install.sh --dev [PACKAGE ...]  installs the test tools and those system packages instead
set -euo pipefail
cd "$(dirname "$0")"

target='.[veriloga]' packages=(libngspice0 binutils)
if [[ ${1:-} == --dev ]]; then
    target='.[dev]' packages+=("${@:2}")
fi
python3 -c 'import ensurepip' 2>/dev/null || packages+=(python3 python3-venv)

missing=()
for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
done
if ((${#missing[@]})); then
    as_root=(env DEBIAN_FRONTEND=noninteractive)
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

python3 -c 'import sys; sys.exit(sys.version_info < (3, 11) and "modelgen needs Python 3.11 or later")'
python3 -m venv .venv
.venv/bin/pip install --quiet --disable-pip-version-check --editable "$target"
.venv/bin/python -m compileall -q modelgen

if [[ ${1:-} != --dev ]]; then
    .venv/bin/modelgen example demo
    .venv/bin/modelgen build demo/recipe.toml --out out
    echo "Run '. .venv/bin/activate' to put modelgen on your PATH."
fi
