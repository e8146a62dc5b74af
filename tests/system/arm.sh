#!/usr/bin/env bash
# Cross-compiles for 64-bit ARM into build-arm. Under qemu-user it then tests the kernels, NEON's among them, and maps a
# small site, which must come out as it does here.
set -euo pipefail
cd "$(dirname "$(realpath "$0")")/../.."
sysroot=$PWD/build-arm/sysroot
libraries=$sysroot/usr/lib/aarch64-linux-gnu

# Debian's libraries for ARM are only unpacked, so nothing is installed and none of their programs is run.
unpack_libraries() {
  rm -rf build-arm
  mkdir -p "$sysroot"
  mmdebstrap --quiet --mode=chrootless --skip=check/chrootless --variant=extract --architectures=arm64 \
    --include="libc6-dev,libstdc++-12-dev,$1" bookworm "$sysroot"
  symlinks -cr "$sysroot" >/dev/null
  # Their installation would have chosen among the alternatives.
  find "$libraries" -mindepth 2 \( -name 'libblas.so*' -o -name 'liblapack.so*' \) -exec ln -sfr {} "$libraries/" \;
  ln -sfr "$libraries/pkgconfig/hdf5-serial.pc" "$libraries/pkgconfig/hdf5.pc"
  # Ceres names some libraries by their whole path.
  sed -i "s|;/usr/lib/|;$sysroot/usr/lib/|g" "$libraries"/cmake/Ceres/*.cmake
  echo "$1" >"$sysroot/packages"
}

wanted=$(awk '/^\[/ { on = $0 == "[build]"; next } on' packages.txt | grep -o 'lib[^ ]*-dev\|nlohmann[^ ]*' | paste -sd,)
[[ -f $sysroot/packages && $(<"$sysroot/packages") == "$wanted" ]] || unpack_libraries "$wanted"
[[ -f build-arm/build.ninja ]] || cmake --preset arm --log-level=WARNING
cmake --build build-arm --parallel "$(nproc)" --target shadowline shadowline_kernel_tests

on_arm() { qemu-aarch64 -L "$sysroot" "build-arm/bin/$1" "${@:2}"; }
[[ $(on_arm shadowline_kernel_tests --gtest_list_tests) == *NEON* ]]
on_arm shadowline_kernel_tests --gtest_brief=1

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
build/bin/shadowline simulate tests/support/small_scene.yaml -o "$scratch/site"
build/bin/shadowline run "$scratch/site" -o "$scratch/here"
on_arm shadowline run "$scratch/site" -o "$scratch/arm"
build/bin/shadowline diff "$scratch/here" "$scratch/arm" --json >"$scratch/change.json"
# Rounding differs, which decides a few matches the other way.
jq '{height, zones}' "$scratch/change.json"
jq --exit-status '.height.median_absolute < 1e-4
  and .height.gained_area + .height.lost_area + .zones.changed_area < 0.01 * .height.common_area' "$scratch/change.json"
echo "The kernels pass on ARM, and the map is the same."
