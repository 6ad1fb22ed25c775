# docs/installation.md says how to build this. With --define:
#   slurm_prefix    where Slurm is installed; default /usr
#   slurm_package   the RPM of Slurm to depend on; default slurm, and none if empty
#   built           a finished build folder, to package that and compile nothing

%{!?slurm_prefix: %global slurm_prefix /usr}
%{!?slurm_package: %global slurm_package slurm}
%global slurm_version %(cat %{slurm_prefix}/include/slurm/slurm*.h |
  sed -nE 's/^#define\\s+SLURM_VERSION_NUMBER\\s+0x(..)(..)(..).*/0x\\1 0x\\2 0x\\3/p' |
  xargs -r printf '%%d.%%02d.%%d')
%if "%{slurm_version}" == ""
%{error:Slurm's headers are not in %{slurm_prefix}/include/slurm; install them or define slurm_prefix}
%endif

# EL8's libraries are too old for the command. The single file of scripts/portable.sh runs there.
%if 0%{?rhel} == 8
%bcond_with command
%else
%bcond_without command
%endif

%if %{defined built}
%global debug_package %{nil}
%endif

Name:           shunt
Version:        0.2.0
Release:        1.slurm%{slurm_version}%{?dist}
Summary:        Picks the Slurm partition for each job
# rpm demands this tag. The project has no licence.
License:        Unspecified
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  cmake >= 3.25, make, pkgconf-pkg-config, libyaml-devel, fmt-devel, json-devel
%if 0%{?rhel} == 8
BuildRequires:  gcc-toolset-12-gcc-c++, gcc-toolset-12-annobin-plugin-gcc, boost1.78-devel
%else
BuildRequires:  gcc-c++, boost-devel
%endif
%if %{with command}
BuildRequires:  cli11-devel, eigen3-devel, zlib-devel, libzstd-devel
%endif
# slurmctld refuses to start with a plugin of another version, down to the last number.
%if "%{slurm_package}" != ""
Requires:       %{slurm_package} = %{slurm_version}
%endif

%description
A job-submit plugin for Slurm, and a command that replays a site's job history
through the same routing code and tunes the configuration. Installing it
changes nothing until slurm.conf names the plugin.

%if %{undefined built}
%prep
%setup -q

%build
%if 0%{?rhel} == 8
. /opt/rh/gcc-toolset-12/enable
export BOOST_INCLUDEDIR=/usr/include/boost1.78
%endif
CXXFLAGS="%{optflags} -DNDEBUG" LDFLAGS="%{?build_ldflags}" cmake -S . -B build \
  -DCMAKE_BUILD_TYPE=None -DCMAKE_INSTALL_PREFIX=%{_prefix} -DCMAKE_INSTALL_LIBDIR=%{_lib} \
  -DCMAKE_UNITY_BUILD=ON -DSHUNT_WERROR=OFF -DSHUNT_BUILD_COMMAND=%{with command} \
  -DSLURM_INCLUDE_DIR=%{slurm_prefix}/include
cmake --build build %{?_smp_mflags}
%endif

%install
DESTDIR=%{buildroot} cmake --install %{?built}%{!?built:build} --prefix %{_prefix}
# The plugin has gone beside Slurm's own, wherever those are.
find %{buildroot} -name job_submit_shunt.so -printf '/%%P\n' | grep . >plugin.files

%files -f plugin.files
%{_includedir}/shunt
%{_prefix}/lib*/libshunt_*.a
%{_prefix}/lib*/cmake/Shunt
%{_datadir}/shunt
%doc %{_datadir}/doc/shunt
%if %{with command}
%{_bindir}/shunt
%{_mandir}/man1/shunt.1*
%{_mandir}/man5/shunt.yaml.5*
%{_datadir}/bash-completion/completions/shunt
%endif
