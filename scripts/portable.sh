#!/bin/bash
# Builds the command as one file that runs on any x86-64 Linux with glibc 2.28 (EL8) or later, and
# checks that. The compiler, that C library and the other libraries come from conda-forge, through
# micromamba, and stay in FOLDER. The result is FOLDER/shunt.
# Usage: scripts/portable.sh [FOLDER [CMAKE_OPTION...]]
set -euo pipefail
source=$(realpath "$(dirname "$0")/..")
folder=$(realpath -m "${1:-$source/build/portable}")
tools=$folder/tools
glibc=2.28
host=x86_64-conda-linux-gnu

die() {
  echo "portable: $*" >&2
  exit 1
}

fetch_tools() {
  [[ $(uname -sm) == "Linux x86_64" ]] || die "this needs Linux on x86-64"
  [[ ! -e $tools/.complete ]] || return 0
  command -v micromamba >/dev/null || die "micromamba is not installed"
  rm -rf "$tools"
  micromamba create --yes --quiet --prefix "$tools" --override-channels --channel conda-forge \
    gxx_linux-64=12 "sysroot_linux-64=$glibc" 'cmake>=3.25,<4' ninja pkg-config patchelf \
    libboost-headers=1.84 cli11=2.3 eigen=3.4 fmt=9.1 nlohmann_json=3.11 yaml zlib zstd zstd-static
  touch "$tools/.complete"
}

build() {
  PKG_CONFIG_LIBDIR=$tools/lib/pkgconfig cmake -S "$source" -B "$folder/build" -G Ninja \
    -DCMAKE_CXX_COMPILER="$tools/bin/$host-g++" -DCMAKE_PREFIX_PATH="$tools" \
    -DCMAKE_UNITY_BUILD=ON -DSHUNT_BUILD_PLUGIN=OFF -DSHUNT_SINGLE_FILE=ON -DSHUNT_WERROR=OFF \
    "$@" >/dev/null
  cmake --build "$folder/build" --target shunt
  "$host-strip" -o "$candidate" "$folder/build/bin/shunt"
  # This compiler writes its own folder into whatever it links.
  patchelf --remove-rpath "$candidate"
}

check_what_it_needs() {
  local foreign newest
  foreign=$(patchelf --print-needed "$candidate" |
    sed -E '/^(lib(c|m|dl|rt|pthread)|ld-linux-x86-64)\.so\./d')
  [[ -z $foreign ]] || die "it needs more than the C library: $foreign"
  newest=$("$host-readelf" --version-info "$candidate" | grep -o 'GLIBC_[0-9.]*' | sort -V | tail -n 1)
  printf '%s\n' "$newest" "GLIBC_$glibc" | sort -V --check=quiet || die "it needs $newest"
  echo "It needs only the C library, and no symbol newer than $newest."
}

on_old_glibc() {
  local libraries=$tools/$host/sysroot/lib64
  LD_BIND_NOW=1 "$libraries/ld-$glibc.so" --inhibit-cache --library-path "$libraries" "$candidate" "$@"
}

check_that_it_runs() {
  local log=$folder/jobs.swf.gz there here
  local replay=(replay "$log" --config "$source/conf/shunt.yaml" --policy "all-partitions,adaptive")
  on_old_glibc generate --jobs 2000 --cpus 4096 | gzip >"$log"
  there=$(on_old_glibc "${replay[@]}" 2>&1) || die "on glibc $glibc: $there"
  here=$("$candidate" "${replay[@]}" 2>&1) || die "on this machine's C library: $here"
  [[ $there == "$here" ]] || die "a replay on glibc $glibc differs from one on this machine's"
  echo "A replay gives the same result on glibc $glibc as on this machine's C library."
}

fetch_tools
PATH=$tools/bin:$PATH
candidate=$folder/shunt.unchecked
build "${@:2}"
check_what_it_needs
check_that_it_runs
mv "$candidate" "$folder/shunt"
echo "$folder/shunt"
