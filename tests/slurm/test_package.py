"""The Debian package, unpacked outside the checkout."""
import re
import shutil
import subprocess

import pytest


def output_of(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout.strip()


@pytest.mark.skipif(not shutil.which("dpkg-deb"), reason="not a Debian system")
def test_the_package_fits_this_slurm_routes_a_job_and_serves_a_consumer(slurm, shunt, tmp_path):
    cluster = slurm("policy: {name: fixed-cutoffs, cutoffs: [1h, 12h]}\n" + slurm.PARTITIONS,
                    plugin=False)
    output_of("cpack", "--config", shunt.path.parents[1] / "CPackConfig.cmake", "-B", tmp_path)
    [package] = tmp_path.glob("shunt_*.deb")

    version = cluster.run("sbatch", "--version").stdout.split()[-1]
    release, micro = version.rsplit(".", 1)
    assert output_of("dpkg-deb", "--field", package, "Version").endswith(f"+slurm{version}")
    depends = output_of("dpkg-deb", "--field", package, "Depends")
    assert f"slurm-wlm-basic-plugins (>= {version})" in depends
    assert f"slurm-wlm-basic-plugins (<< {release}.{int(micro) + 1}~)" in depends
    assert "libyaml" in depends
    output_of("dpkg-checkbuilddeps", "-I", "-d", depends, "/dev/null")  # This machine meets them.

    root = cluster.folder / "root"
    output_of("dpkg-deb", "--extract", package, root)
    assert [entry.name for entry in root.iterdir()] == ["usr"]
    conf = cluster.folder / "slurm.conf"
    slurm_plugins = re.search(r"PluginDir=(.*)", conf.read_text())[1]
    plugin = root / slurm_plugins.lstrip("/") / "job_submit_shunt.so"
    assert "PATH)" not in output_of("readelf", "--dynamic", plugin, root / "usr/bin/shunt")

    cluster.stop_controller()
    conf.write_text(conf.read_text().replace("PluginDir=", f"PluginDir={plugin.parent}:")
                    + "JobSubmitPlugins=shunt\n")
    cluster.start_controller()
    job = cluster.submit("-t", "300")
    cluster.wait_for_state(job)
    assert cluster.partitions(job) == ["medium"]
    assert "fixed-cutoffs" in cluster.run(root / "usr/bin/shunt", "status").stdout

    consumer = tmp_path / "consumer"
    output_of("cmake", "-S", root / "usr/share/shunt/examples/embedding", "-B", consumer,
              "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={root}/usr")
    output_of("cmake", "--build", consumer)
    assert output_of(consumer / "embed").startswith("64 CPUs: large")
