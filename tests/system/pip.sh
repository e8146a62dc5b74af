#!/usr/bin/env bash
# Installs the last commit from its git URL into a virtual environment outside the checkout, and runs a site with it.
# The environment is the folder $1, or a temporary one. It sees the system's NumPy, so no package index is needed.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/../..")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
environment=$(realpath -m "${1:-$scratch/environment}")
cd "$scratch"
unset PYTHONPATH

/usr/bin/python3 -m venv --system-site-packages "$environment"
start=$SECONDS
"$environment/bin/pip" install --no-index "git+file://$checkout"
echo "pip took $((SECONDS - start)) s on $(nproc) cores."
"$environment/bin/python" "$checkout/tests/install/use_package.py" "$environment"
"$environment/bin/shadowline" status out
