"""The Debian package and the RPM, unpacked outside the checkout."""
import re
import shutil
import subprocess
from pathlib import Path

import pytest

SPEC = Path(__file__).resolve().parents[2] / "packaging" / "shunt.spec"


def output_of(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()


@pytest.fixture
def cluster(slurm):
    return slurm("policy: {name: fixed-cutoffs, cutoffs: [1h, 12h]}\n" + slurm.PARTITIONS,
                 plugin=False)


def slurm_version(cluster):
    return cluster.run("sbatch", "--version").stdout.split()[-1]


def slurm_prefix(cluster):
    return Path(shutil.which("sbatch", path=cluster.env["PATH"])).resolve().parents[1]


def route_a_job_with(root, cluster):
    conf = cluster.folder / "slurm.conf"
    slurm_plugins = re.search(r"PluginDir=(.*)", conf.read_text())[1]
    plugin = root / Path(slurm_plugins).resolve().relative_to("/") / "job_submit_shunt.so"
    assert "PATH)" not in output_of("readelf", "--dynamic", plugin, root / "usr/bin/shunt")

    cluster.stop_controller()
    conf.write_text(conf.read_text().replace("PluginDir=", f"PluginDir={plugin.parent}:")
                    + "JobSubmitPlugins=shunt\n")
    cluster.start_controller()
    job = cluster.submit("-t", "300")
    cluster.wait_for_state(job)
    assert cluster.partitions(job) == ["medium"]
    assert "fixed-cutoffs" in cluster.run(root / "usr/bin/shunt", "status").stdout


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="not a Debian system")
def test_the_deb_fits_this_slurm_routes_a_job_and_serves_a_consumer(cluster, shunt, tmp_path):
    output_of("cpack", "--config", shunt.path.parents[1] / "CPackConfig.cmake", "-B", tmp_path)
    [package] = tmp_path.glob("shunt_*.deb")

    version = slurm_version(cluster)
    release, micro = version.rsplit(".", 1)
    assert output_of("dpkg-deb", "--field", package, "Version").endswith(f"+slurm{version}")
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    if slurm_prefix(cluster) == Path("/usr"):
        assert f"slurm-wlm-basic-plugins (>= {version})" in depends
        assert f"slurm-wlm-basic-plugins (<< {release}.{int(micro) + 1}~)" in depends
    assert "libyaml" in depends
    output_of("dpkg-checkbuilddeps", "-I", "-d", depends, "/dev/null")  # This machine meets them.

    root = cluster.folder / "root"
    output_of("dpkg-deb", "--extract", package, root)
    assert {entry.name for entry in root.iterdir()} == {"usr", slurm_prefix(cluster).parts[1]}
    route_a_job_with(root, cluster)

    consumer = tmp_path / "consumer"
    output_of("cmake", "-S", root / "usr/share/shunt/examples/embedding", "-B", consumer,
              "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={root}/usr")
    output_of("cmake", "--build", consumer)
    assert output_of(consumer / "embed").startswith("64 CPUs: large")


@pytest.mark.skipif(not shutil.which("rpmbuild"), reason="rpmbuild is not installed")
def test_the_rpm_fits_this_slurm_and_routes_a_job(cluster, shunt, tmp_path):
    macros = {"_topdir": tmp_path, "_dbpath": tmp_path / "database",
              "built": shunt.path.parents[1].resolve(), "slurm_prefix": slurm_prefix(cluster)}
    output_of("rpmbuild", "-bb", "--nodeps", SPEC,
              *(f"--define={name} {value}" for name, value in macros.items()))
    [package] = tmp_path.glob("RPMS/*/*.rpm")

    release, version = shunt("--version").stdout.split()[-1], slurm_version(cluster)
    assert package.name.startswith(f"shunt-{release}-1.slurm{version}.")
    requires = output_of("rpm", "--dbpath", macros["_dbpath"], "-qp", "--requires", package)
    assert f"slurm = {version}" in requires.splitlines() and "libyaml" in requires

    root = cluster.folder / "root"
    output_of("sh", "-c", 'mkdir "$2" && cd "$2" && rpm2cpio "$1" | cpio -id', "sh", package, root)
    route_a_job_with(root, cluster)
