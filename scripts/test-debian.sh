#!/bin/bash
# Builds Shunt and runs the Slurm tests in a chroot of a later Debian, which has a later Slurm.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

usage() {
  cat >&2 <<USAGE
usage: $0 13|testing FOLDER [--mirror URL] [--prepare] [-- PYTEST_ARGUMENT...]

Needs root and debootstrap. The chroot is made in FOLDER and used again by later runs.
Its mounts are private to the run, so FOLDER can be deleted at any other time.

  --mirror URL   the Debian mirror (default: the one that this machine's apt uses)
  --prepare      only make the chroot and install its packages
USAGE
  exit 2
}

die() {
  echo "test-debian: $*" >&2
  exit 1
}

apt_mirror() {
  # shellcheck disable=SC2016  # apt expands these.
  apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages' | sed -n 1p
}

bootstrap() {
  command -v debootstrap >/dev/null || die "debootstrap is not installed"
  [[ -z $(ls -A "$root" 2>/dev/null) ]] ||
    die "$root is neither empty nor a finished chroot of this script"
  mirror=${mirror:-$(apt_mirror)}
  [[ -n $mirror ]] || die "apt names no Debian mirror; run apt-get update or give --mirror"
  echo "Making a Debian $release chroot in $root" >&2
  # An older debootstrap has no script for testing's code name, but the one for sid serves them all.
  debootstrap --variant=minbase "$suite" "$root" "$mirror" sid >/dev/null ||
    die "debootstrap failed; see $root/debootstrap/debootstrap.log"
  apt-config dump Acquire::Check-Date Acquire::Check-Valid-Until Acquire::http Acquire::https \
    >"$root/etc/apt/apt.conf.d/90host"
  printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
  chmod 755 "$root/usr/sbin/policy-rc.d"
  mkdir "$root/shunt"
  touch "$marker"
}

mount_all() {
  cp -L /etc/hosts /etc/resolv.conf "$root/etc/"
  # Tests make mount namespaces of their own, for which / must be a mount point.
  mount --bind "$root" "$root"
  mount -t proc proc "$root/proc"
  mount --rbind /dev "$root/dev"
  mount --rbind /sys "$root/sys"
  mount --bind -o ro "$source" "$root/shunt"
}

inside() {
  chroot "$root" env --ignore-environment --chdir=/shunt HOME=/root LANG=C.UTF-8 \
    PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive PYTHONDONTWRITEBYTECODE=1 \
    SHUNT_BUILD=/build "$@"
}

# With libmariadb3 11.8.9, which both releases have, slurmdbd dies at its first query. Debian 12's
# library works, and goes where the loader looks first.
use_older_mariadb_library() {
  [[ ! -e $root/usr/local/lib/libmariadb.so.3 ]] || return 0
  inside bash -euo pipefail <<'INSIDE'
cd "$(mktemp -d)"
mkdir -p lists/partial
awk '$1 == "deb" { print "deb", $2, "bookworm main"; exit }' /etc/apt/sources.list >sources.list
apt=(apt-get -qq -o "Dir::Etc::SourceList=$PWD/sources.list" -o "Dir::State::Lists=$PWD/lists"
  -o APT::Sandbox::User=root)
"${apt[@]}" update
"${apt[@]}" download libmariadb3/bookworm
dpkg-deb --extract libmariadb3_*.deb .
cp usr/lib/*/libmariadb.so.3 /usr/local/lib/
ldconfig
INSIDE
}

[[ ${1:-} =~ ^(13|testing)$ && ${2:-} == [^-]* ]] || usage
((EUID == 0)) || die "a chroot needs root"
# Mounts in a namespace vanish with its last process, however the run ends.
[[ -v SHUNT_PRIVATE_MOUNTS ]] ||
  SHUNT_PRIVATE_MOUNTS=1 exec unshare --mount --propagation private "$0" "$@"

source=$(realpath "$(dirname "$0")/..")
release=$1 suite=${1/13/trixie}
root=$(realpath -m "$2")
marker=$root/.shunt-chroot
mirror='' prepare_only=false
shift 2
while (($# > 0)); do
  case $1 in
    --mirror) (($# > 1)) || usage; mirror=$2; shift ;;
    --prepare) prepare_only=true ;;
    --) shift; break ;;
    *) usage ;;
  esac
  shift
done
(($# > 0)) || set -- tests/slurm

[[ -e $marker ]] || bootstrap
mount_all
inside scripts/packages.sh slurm-test
use_older_mariadb_library
if $prepare_only; then exit 0; fi

# Unoptimised, because compiling takes longer than the tests.
inside cmake -S . -B /build -G Ninja -DCMAKE_UNITY_BUILD=ON -DCMAKE_BUILD_TYPE=None -Wno-dev \
  >/dev/null
inside cmake --build /build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" -- -k 0
inside slurmctld -V
inside python3 -m pytest --numprocesses 8 -ra "$@"
