"""Who may include whom."""
import graphlib
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CORE = Path("policy_core/routing/router_core.hpp")


def included_by(file):
    for name in re.findall(r'^#include ["<](.*)[">]', (ROOT / file).read_text(), re.M):
        places = Path(name), Path("policy_core/include", name), file.parent / name
        yield from [place for place in places if (ROOT / place).is_file()][:1]


@pytest.fixture(scope="module")
def includes():
    files = [path.relative_to(ROOT) for top in ("policy_core", "plugin", "sim_harness")
             for path in sorted((ROOT / top).rglob("*.[ch]pp"))]
    return {file: list(included_by(file)) for file in files}


def test_no_folders_include_each_other(includes):
    needs, examples = {}, {}
    for file, headers in includes.items():
        for header in headers:
            if header.parent != file.parent:
                needs.setdefault(file.parent, set()).add(header.parent)
                examples[file.parent, header.parent] = f"{file} includes {header}"
    assert needs
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        cycle = error.args[1]
        pytest.fail("\n".join(examples[step] for step in zip(cycle[1:], cycle)))


def test_the_plugin_and_the_command_rest_on_the_library_alone(includes):
    assert [(file, header) for file, headers in includes.items() for header in headers
            if header.parts[0] not in (file.parts[0], "policy_core")] == []


def test_public_headers_include_only_each_other(includes):
    public = Path("policy_core/include/shunt")
    assert {header.parent for file, headers in includes.items() if file.parent == public
            for header in headers} == {public}


def test_only_the_router_sees_its_core(includes):
    assert CORE in includes
    seeing = {CORE}
    while more := {file for file, headers in includes.items() if seeing & set(headers)} - seeing:
        seeing |= more
    assert sorted(str(file) for file in seeing if file.parent != CORE.parent) == []
