#!/usr/bin/env bash
# Runs the README's two commands on a bare Debian 12, as a user with sudo, and makes the package there. Then installs
# that on a second bare system, and runs its demo and its Python package. It needs root, and leaves the package
# in build-bare.
set -euo pipefail
script=$(realpath "$0")
cd "$(dirname "$script")/../.."

as_user() {
  local root=$1
  shift
  # A network that needs a proxy, or certificates of its own, needs them in there too.
  local network=()
  mapfile -t network < <(env | grep -iE '^(https?|no)_proxy=')
  chroot "$root" setpriv --reuid user --regid user --init-groups env -i -C /home/user HOME=/home/user USER=user \
    PATH=/usr/local/bin:/usr/bin:/bin NODE_EXTRA_CA_CERTS=/etc/host-certificates.crt "${network[@]}" bash -ec "$*"
}

add_user() {
  local root=$1
  chroot "$root" useradd --create-home user
  echo 'user ALL=(ALL) NOPASSWD: ALL' >"$root/etc/sudoers.d/user"
  echo 'Defaults env_keep += "http_proxy https_proxy no_proxy"' >>"$root/etc/sudoers.d/user"
  cp /etc/hosts "$root/etc/hosts"
  cp /etc/ssl/certs/ca-certificates.crt "$root/etc/host-certificates.crt"
  # As on a fresh installation.
  find "$root/var/lib/apt/lists" -type f -delete
}

build_from_source() {
  local root=$1
  add_user "$root"
  as_user "$root" 'mkdir shadowline && tar -x -C shadowline' <build-bare/source.tar
  local start=$SECONDS
  as_user "$root" 'cd shadowline && ./dev demo && test -s demo/report/index.html'
  echo "The first ./dev demo took $((SECONDS - start)) s on $(nproc) cores, with Node.js $(as_user "$root" node --version)."
  as_user "$root" 'cd shadowline && ./dev package'
  cp "$root"/home/user/shadowline/build/shadowline_*.deb build-bare/shadowline.deb
  as_user "$root" 'cd shadowline && ./dev test'
}

use_package() {
  local root=$1
  add_user "$root"
  cp build-bare/shadowline.deb tests/install/use_package.py "$root/tmp/"
  as_user "$root" 'sudo apt-get update -qq' \
    '&& sudo DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends /tmp/shadowline.deb >/dev/null' \
    '&& shadowline demo -o demo && test -s demo/report/index.html && python3 /tmp/use_package.py /usr'
}

# The system is made in a temporary folder, and removed afterwards.
on_bare_debian() {
  unshare --mount --pid --fork mmdebstrap --quiet --variant=minbase --include=sudo --format=null \
    --customize-hook="$(printf %q "$script") $1 \"\$1\" >&2" bookworm /dev/null
}

case ${1:-all} in
  all)
    on_bare_debian build_from_source
    on_bare_debian use_package
    echo "The README's commands and the package work on a bare Debian 12."
    ;;
  build_from_source | use_package) "$@" ;;
esac
