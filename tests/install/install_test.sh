#!/usr/bin/env bash
# Installs the build in the folder $1, moves the installation, and uses it from there. $2 has the compiler
# flags that a program needs to link with this build. $3 is the Python that it has a package for, if any.
set -euo pipefail
flags=$2
tests=$(dirname "$(realpath "$0")")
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

if [[ -n ${3:-} ]]; then PYTHONPATH=$scratch/usr/lib/python3/dist-packages "$3" "$tests/use_package.py" usr; fi

build_project() {
  cmake -S "$1" -B "$2" -G Ninja -DCMAKE_PREFIX_PATH="$scratch/usr" -DCMAKE_CXX_FLAGS="$flags" >/dev/null
  cmake --build "$2" >/dev/null
}
build_project "$tests/words" words
words/cost_map_of_dem demo/dem/dem.tif costs
test -s costs/costmap/cost.tif

# The straight line is 4 m long, and the boulder in it has a radius of 0.4 m.
build_project usr/share/doc/shadowline/examples/find_package example
example/plan_in_memory | awk 'NR == 1 { round_it = $1 > 4.1 && $1 < 5 } END { exit !round_it }'
