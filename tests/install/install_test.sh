#!/usr/bin/env bash
# Installs the build in the folder $1, moves the installation, and uses it from there.
set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cmake --install "$1" --prefix "$scratch/first" >/dev/null
mv "$scratch/first" "$scratch/usr"
cd "$scratch"

if grep -rlF "$(dirname "$1")/" usr/lib*/cmake usr/share || ldd usr/bin/shadowline | grep -F "$1"; then
  echo "the installation refers to the checkout"
  exit 1
fi
usr/bin/shadowline demo -o demo
test -s demo/report/index.html
grep -q '"arrived"' demo/drive/drive.json
grep -q '"straight"' demo/evaluation/evaluation.json
grep -q 'cell' usr/share/man/man1/shadowline-run.1
bash -n usr/share/bash-completion/completions/shadowline

cmake -S usr/share/doc/shadowline/examples/find_package -B example -G Ninja -DCMAKE_PREFIX_PATH="$scratch/usr" >/dev/null
cmake --build example >/dev/null
example/cost_map_of_dem demo/dem/dem.tif costs
test -s costs/costmap/cost.tif
