"""`cmake --install`, the manuals, the examples, and Shunt as another project's dependency."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
EXAMPLE_OUTPUT = ("64 CPUs: large\n4 CPUs: small\n128 CPUs: left alone\n"
                  "4 CPUs: now large (moved, as its partition is out of service)\n")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(scope="module")
def prefix(shunt, tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    run("cmake", "--install", shunt.path.parents[1], "--prefix", folder)
    return folder


@pytest.fixture(scope="module")
def commands(shunt):
    """Each subcommand's options, according to its help."""
    listed = shunt("--help").stdout.split("Commands:")[1].split("Options:")[0]
    names = re.findall(r"^  (\S+)", listed, re.M)
    assert {"replay", "tune", "generate"} <= set(names)
    return {name: re.findall(r"^  (?:-\w, )?(--[\w-]+)",
                             shunt(name, "--help").stdout.split("Options:")[1].split("\n\n")[0],
                             re.M)
            for name in names}


def man_page(prefix, page):
    done = run("man", "--warnings", "--local-file", prefix / "share/man" / page,
               env={**os.environ, "MANWIDTH": "200", "LC_ALL": "C"})
    assert done.stderr == ""
    return done.stdout


def build_example(source, folder, *options):
    run("cmake", "-S", source, "-B", folder, "-G", "Ninja", *options)
    run("cmake", "--build", folder, "--target", "embed")
    return run(folder / "embed").stdout


def test_a_private_prefix_holds_everything(prefix, shunt):
    assert run(prefix / "bin/shunt", "--version").stdout == shunt("--version").stdout
    built = (shunt.path.parents[1] / "lib/job_submit_shunt.so").exists()
    assert len(list(prefix.rglob("job_submit_shunt.so"))) == built


def test_the_default_prefix_puts_the_plugin_beside_slurms_own(shunt, tmp_path):
    if not (shunt.path.parents[1] / "lib/job_submit_shunt.so").exists():
        pytest.skip("the plugin has not been built")
    run("cmake", "--install", shunt.path.parents[1], "--prefix", "/usr/local",
        env={**os.environ, "DESTDIR": str(tmp_path)})
    [plugin] = tmp_path.rglob("job_submit_shunt.so")
    assert ("/" / plugin.parent.relative_to(tmp_path) / "select_cons_tres.so").exists()
    assert (tmp_path / "usr/local/bin/shunt").exists()


def test_every_example_configuration_replays_a_log(prefix, shunt):
    examples = sorted((prefix / "share/shunt/examples").glob("*.yaml"))
    assert [path.name for path in examples] == sorted(os.listdir(ROOT / "conf"))
    log = shunt("generate", "--jobs", 300).stdout
    for example in examples:
        assert shunt.json("replay", "-", "--config", example, input=log)["jobs"]["replayed"] > 250
        assert "mode: shadow" in example.read_text()


def test_the_man_page_has_every_command_and_option(prefix, commands):
    sections = re.split(r"^   shunt ", man_page(prefix, "man1/shunt.1"), flags=re.M)[1:]
    described = {section.split()[0]: section for section in sections}
    assert described.keys() == commands.keys()
    for name, options in commands.items():
        for option in set(options) - {"--help"}:
            assert re.search(rf"^ +(-\w, )?{option}\b", described[name], re.M), (name, option)


def test_the_configurations_man_page_has_exactly_the_keys_that_load(prefix, shunt, write_config):
    def accepted(text):
        config = write_config(text.replace("?", "qqqqqqqqqqqqqqqqqqqqqqqqqqqqqq"))
        error = shunt("replay", "-", "--config", config, status=1, input="").stderr
        return set(error.split("expected one of: ")[1].strip().split(", "))

    partitions = "partitions: [{name: a}]\n"
    scheduler = ["?: 1", "factors: {?: 1}", "backfill: {?: 1}", "preemption: {?: 1}",
                 "qos: [{name: q, total: {?: 1}}]", "qos: [{name: q, per_job: {?: 1}}]",
                 *(f"{name}: [{{?: 1}}]"
                   for name in ("partitions", "qos", "accounts", "users", "downtime"))]
    sections = ["learning: {?: 1}", "node_groups: [{?: 1}]", "priority: {?: 1}",
                *(f"scheduler: {{{keys}}}" for keys in scheduler)]
    keys = set().union(*map(accepted, [
        "?: 1", "partitions: [{?: 1}]", "partitions: [{name: a, rules: {?: 1}}]",
        *(partitions + section for section in sections)]))
    source = (prefix / "share/man/man5/shunt.yaml.5").read_text().split(".SH POLICIES")[0]
    assert set(re.findall(r"^\\fB\\&(\w+)\\fR$", source, re.M)) == keys

    page = man_page(prefix, "man5/shunt.yaml.5")
    for policy in accepted(partitions + "policy: ?"):
        assert re.search(rf"^ +{policy}\b", page.split("\nPOLICIES")[1], re.M)


def test_bash_completes_commands_options_and_values(prefix, commands):
    def complete(*words):
        script = ('source "$1"; shift; COMP_WORDS=(shunt "$@"); COMP_CWORD=$#; _shunt;'
                  'echo "${COMPREPLY[@]}"')
        completion = prefix / "share/bash-completion/completions/shunt"
        return run("bash", "-c", script, "bash", completion, *words).stdout.split()

    assert set(complete("")) >= commands.keys()
    for name, options in commands.items():
        assert complete(name, "--") == options
    assert complete("tune", "--scheduler", "") == ["slurm", "easy", "conservative", "fcfs"]
    assert complete("replay", "--scheduler", "s") == ["slurm", "shortest-job"]
    assert complete("replay", "--scheduler", "=", "f") == ["fcfs"]
    assert complete("replay", "--policy", "recorded,ada") == ["recorded,adaptive"]


def test_a_consumer_builds_from_the_installed_package(prefix, tmp_path):
    source = tmp_path / "source"
    shutil.copytree(prefix / "share/shunt/examples/embedding", source)
    (source / "reader.cpp").write_text(
        "#include <shunt/config_file.hpp>\n"
        "int main(int, char** argv) { return shunt::load_config(argv[1]) ? 0 : 1; }\n")
    with open(source / "CMakeLists.txt", "a") as lists:
        lists.write("add_executable(reader reader.cpp)\n"
                    "target_link_libraries(reader Shunt::config)\n"
                    "add_dependencies(embed reader)\n")
    build = tmp_path / "build"
    assert build_example(source, build, f"-DCMAKE_PREFIX_PATH={prefix}") == EXAMPLE_OUTPUT
    run(build / "reader", prefix / "share/shunt/examples/shunt.yaml")


def test_a_consumer_builds_from_a_git_url(tmp_path):
    # A repository of the files as they are now, committed or not.
    repository = tmp_path / "shunt"
    shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".*", "build*", "tests"))
    git = "git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@localhost"
    run(*git, "init", "--initial-branch=main")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--message=Test")
    assert build_example(ROOT / "examples/embedding", tmp_path / "build",
                         f"-DSHUNT_GIT_URL={repository.as_uri()}",
                         "-DCMAKE_UNITY_BUILD=ON") == EXAMPLE_OUTPUT


def test_without_slurms_headers_only_the_plugin_is_left_out(tmp_path):
    done = run("cmake", "-S", ROOT, "-B", tmp_path, "-G", "Ninja", "-DSLURM_INCLUDE_DIR=OFF")
    assert "the plugin is not built" in done.stdout
    steps = run("ninja", "-C", tmp_path, "-t", "commands", "all").stdout
    assert "-o bin/shunt" in steps and "job_submit_shunt" not in steps
    for folder in "policy_core", "sim_harness":
        for source in (ROOT / folder).rglob("*.?pp"):
            assert "#include <slurm/" not in source.read_text(), source
