#!/bin/bash
# Installs the packages for one purpose, if any is missing, and says which. It knows Debian's names,
# and for a build also those of Enterprise Linux (RHEL, Rocky, Alma) with EPEL.
# Usage: scripts/packages.sh build|demo|slurm-test|test
set -euo pipefail

build=(
  g++ cmake ninja-build pkg-config libslurm-dev libyaml-dev libboost-dev libcli11-dev libfmt-dev
  nlohmann-json3-dev libeigen3-dev zlib1g-dev libisal-dev libzstd-dev
)
# None of these starts a service; the daemons are listed apart.
demo=("${build[@]}" slurm-wlm-basic-plugins libnss-wrapper)
slurm_test=(
  "${demo[@]}" python3-pytest python3-pytest-xdist python3-yaml prometheus iproute2 procps
  dpkg-dev file rpm cpio slurmdbd mariadb-{server,client}-core
)
test=(
  "${slurm_test[@]}" libgtest-dev libgmock-dev librapidcheck-dev libbenchmark-dev
  clang clang-format clang-tidy libclang-rt-dev shellcheck flake8 mypy
  chromium git zstd man-db tzdata
)
slurm=(munge slurmctld slurmd slurm-client)

installed() { [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]]; }

case ${1:-} in
  build) wanted=("${build[@]}") ;;
  demo) wanted=("${demo[@]}" "${slurm[@]}") ;;
  slurm-test) wanted=("${slurm_test[@]}" "${slurm[@]}") ;;
  test | accounting) wanted=("${test[@]}" "${slurm[@]}") ;;
  *) echo "usage: $0 build|demo|slurm-test|test" >&2; exit 2 ;;
esac

as_root=()
((EUID == 0)) || as_root=(sudo)

install_for_enterprise_linux() {
  local package missing=()
  local wanted=(cmake make ninja-build pkgconf-pkg-config rpm-build libyaml-devel fmt-devel json-devel)
  if (($1 == 8)); then
    # Its libraries are too old for the command, which scripts/portable.sh builds.
    wanted+=(gcc-toolset-12-gcc-c++ gcc-toolset-12-annobin-plugin-gcc boost1.78-devel)
  else
    wanted+=(gcc-c++ boost-devel cli11-devel eigen3-devel zlib-devel libzstd-devel)
  fi
  # Beside a site's own Slurm, EPEL's headers would be the wrong ones, or pull in an upgrade.
  if ! command -v sbatch >/dev/null && ! rpm -q slurm >/dev/null; then
    wanted+=(slurm-devel)
  elif ! rpm -q slurm-devel >/dev/null; then
    echo "Slurm is installed, so its packages are left alone. The plugin needs its headers." >&2
  fi
  for package in "${wanted[@]}"; do
    rpm -q --whatprovides "$package" >/dev/null || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing with dnf: ${missing[*]}" >&2
  "${as_root[@]}" dnf install -y -q "${missing[@]}" && return 0
  echo "These need the repositories EPEL and CRB, which EL8 calls PowerTools." >&2
  return 1
}

el_release=$(rpm --eval '%{?rhel}' 2>/dev/null) || true
if [[ -n $el_release ]]; then
  [[ $1 == build ]] || echo "Only what a build needs is installed. On Debian: ${wanted[*]}" >&2
  install_for_enterprise_linux "$el_release"
  exit
fi

if ! command -v apt-get >/dev/null; then
  echo "Nothing is installed on this system. By Debian's names, it needs: ${wanted[*]}" >&2
  exit 0
fi

# Installing Debian's Slurm beside a site's own, or upgrading half of it, could break the site.
site_has_slurm=false
if command -v sbatch >/dev/null && ! installed slurm-client; then site_has_slurm=true; fi

missing=()
for package in "${wanted[@]}"; do
  if $site_has_slurm && [[ $package == *slurm* || $package == munge ]]; then continue; fi
  installed "$package" || missing+=("$package")
done
((${#missing[@]})) || exit 0

if [[ -e /etc/slurm/slurm.conf && " ${missing[*]}" == *slurm* ]]; then
  echo "Slurm is configured on this machine, so its packages are left alone." >&2
  echo "Install these yourself and run again: ${missing[*]}" >&2
  exit 1
fi

echo "Installing with apt-get, without starting any service: ${missing[*]}" >&2
"${as_root[@]}" bash -euo pipefail -s "${missing[@]}" <<'INSTALL'
export DEBIAN_FRONTEND=noninteractive
# Debian starts a daemon when it is installed, unless this file forbids it.
guard=/usr/sbin/policy-rc.d
if [[ ! -e $guard ]]; then
  trap 'rm -f "$guard"' EXIT
  printf '#!/bin/sh\nexit 101\n' >"$guard"
  chmod 755 "$guard"
fi
apt-get update -qq </dev/null
apt-get install -y -qq --no-install-recommends --no-upgrade "$@" </dev/null >/dev/null
# Nor should they come up at the next boot.
for package; do
  case $package in
    munge | slurmctld | slurmd | slurmdbd | prometheus) systemctl disable "$package" 2>/dev/null || true ;;
  esac
done
INSTALL
