"""shunt replay --report, as text and in a browser."""
import html
import json
import os
import random
import re
import shutil
import subprocess

import pytest
from made_up_site import Partition, Site

MARKUP = "<i>R&D</i>"
PARTITIONS = f'partitions: [{{name: "{MARKUP}", cpus: 8}}, {{name: b, cpus: 8}}]\n'
SECTIONS = ["Policies side by side", "Slowdown by job size and CPU count",
            "What happens to the largest jobs",
            "How long jobs wait", "Backlog over time", "Job sizes and cutoffs",
            "The most and least helped users", "What the replay does not model",
            "How this was made"]

# The report runs no script, so this page measures it in frames as wide as a desk and a phone.
INSPECTOR = """<iframe src="report.html" width="1100"></iframe>
<iframe src="report.html" width="380"></iframe><pre></pre><script>
const outside = (inner, outer) => inner.left < outer.left - 2 || inner.right > outer.right + 2 ||
                                  inner.top < outer.top - 2 || inner.bottom > outer.bottom + 2;
onload = () => document.querySelector("pre").textContent = JSON.stringify(
  [...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
    return {
      overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
      headings: all("h1, h2").map(heading => heading.textContent),
      cells: all("td").map(cell => cell.textContent),
      foreign: all("i, script, img, a, [src]").length,
      drawn: all("figure > svg").map(svg => svg.querySelectorAll("rect, path[fill=none]").length),
      clipped: all("figure > svg text").filter(text => outside(
        text.getBoundingClientRect(), text.closest("svg").getBoundingClientRect()))
        .map(text => text.textContent)};
  }));
</script>"""


def sacct_log(jobs):
    """Every job ran in partition b, which could not keep up. It tells no waits."""
    draw = random.Random(1)
    rows = ["JobID|User|Partition|Submit|ElapsedRaw|NCPUS|Timelimit|State"]
    submit = 1_700_000_000
    for job in range(1, jobs + 1):
        submit += int(draw.expovariate(1 / 300))
        run = int(draw.expovariate(1 / 1600)) + 1
        user = draw.choice([MARKUP, "u1", "u2", "u3"])
        rows.append(f"{job}|{user}|b|{submit}|{run}|"
                    f"{draw.choice([1, 1, 2, 4])}|{run // 3600 + 1}:00:00|COMPLETED")
    return "\n".join(rows) + "\n"


@pytest.fixture
def report(shunt, write_config, tmp_path):
    """Returns the page and the JSON results."""

    def make(policies, jobs=2000, settings="", ran_in="b"):
        outcome = shunt.json("replay", "-", "--config", write_config(settings + PARTITIONS),
                             "--policy", policies, "--report", tmp_path / "report.html",
                             input=sacct_log(jobs).replace("|b|", f"|{ran_in}|"))
        return (tmp_path / "report.html").read_text(), outcome["results"]

    return make


def headline(page):
    return html.unescape(re.search("<h1>(.*?)</h1>", page)[1])


def in_browser(tmp_path):
    """What a desk and a phone make of report.html."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    (tmp_path / "inspect.html").write_text(INSPECTOR)
    dom = subprocess.run(
        [browser, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         *(["--no-sandbox"] if os.geteuid() == 0 else []), "--allow-file-access-from-files",
         f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom",
         (tmp_path / "inspect.html").as_uri()],
        capture_output=True, text=True, check=True, timeout=240).stdout
    return json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom, re.S)[1]))


def test_the_page_renders_whole_in_a_browser_and_names_stay_text(report, tmp_path):
    report("recorded,adaptive,random")
    for seen in in_browser(tmp_path):
        assert seen["headings"][1:] == SECTIONS
        assert seen["overflow"] == 0 and seen["clipped"] == [] and seen["foreign"] == 0
        assert len(seen["drawn"]) == 8 and min(seen["drawn"]) > 0
        assert seen["cells"].count(MARKUP) == 2  # The user and the partition.


@pytest.fixture
def gpu_site(tmp_path):
    site = Site([Partition("cpu", 2, 0.4), Partition("old", 4, 0.85, "v100"),
                 Partition("new", 3, 0.45, "h100")], 3000)
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "slurm.conf").write_text(site.slurm_conf())
    site.write_log(tmp_path / "site" / "jobs.psv")
    return site


def test_the_page_of_advice_renders_whole_too(shunt, gpu_site, tmp_path):
    shunt("advise", tmp_path / "site", "--report", tmp_path / "report.html")
    for seen in in_browser(tmp_path):
        assert seen["headings"][1:] == ["Why jobs wait", "What to change", "How far to trust this"]
        assert seen["overflow"] == 0 and seen["clipped"] == [] and min(seen["drawn"]) > 0


def test_a_site_with_gpus_sees_them(shunt, gpu_site, tmp_path):
    (tmp_path / "s.yaml").write_text(shunt("init", tmp_path / "site" / "slurm.conf").stdout)
    [result] = shunt.json("replay", tmp_path / "site" / "jobs.psv", "--config", tmp_path / "s.yaml",
                          "--report", tmp_path / "r.html")["results"]
    section = (tmp_path / "r.html").read_text().split("<h2>GPUs</h2>")[1].split("<h2>")[0]
    hours = sum(job.slots * job.run for job in gpu_site.jobs if job.home.gpu) / 3600
    assert f"<td>{hours:,.0f}</td>" in section and "idle while GPU jobs waited" in section
    [old] = [each for each in result["partitions"] if each["name"] == "old"]
    assert f"<td>old</td><td>{old['gpu_utilisation']:.0%}</td>" in section
    assert "<td>cpu</td>" not in section


def test_the_verdict_agrees_with_the_figures(report):
    page, (recorded, routed) = report("recorded,least-work")
    stated = re.fullmatch(r"In this replay, least-work cuts the average wait from (.*) "
                          r"under today's settings to (.*)", headline(page))
    for words, result in zip(stated.groups(), (recorded, routed)):
        number, unit = words.split()
        seconds = float(number) * {"s": 1, "m": 60, "h": 3600, "d": 86400}[unit[0]]
        assert seconds == pytest.approx(result["mean_wait"], rel=0.05)
    assert "no real waits" in page and "Compared with all-partitions" in page
    assert "<td>today (replayed)" in page and "<td>recorded" not in page


def test_a_loss_is_stated_as_plainly(report):
    page, results = report("fixed-cutoffs", ran_in="",
                           settings="policy: {name: fixed-cutoffs, cutoffs: [1m]}\n")
    assert re.fullmatch("In this replay, fixed-cutoffs raises the average wait from .* "
                        "under all-partitions to .*", headline(page))
    assert [result["policy"] for result in results] == ["fixed-cutoffs"]


def test_what_a_gain_costs_is_part_of_the_verdict(shunt, write_config, tmp_path):
    log = shunt("generate", "--jobs", 20000, "--cpus", 2, "--load", 0.6,
                "--sizes", "bpareto:60,600000,1.1").stdout
    config = write_config("policy: {name: fixed-cutoffs, cutoffs: [1h]}\n"
                          "partitions: [{name: a, cpus: 1}, {name: b, cpus: 1}]")
    shunt("replay", "-", "--config", config, "--scheduler", "fcfs", "--report", tmp_path / "r.html",
          input=log)
    verdict = (tmp_path / "r.html").read_text().split("</section>")[0]
    assert "fixed-cutoffs cuts" in headline(verdict)
    assert re.search(r"The gain has a price: .*the wait of the largest 1% of jobs rises", verdict)


def test_cutoffs_are_labelled_by_what_size_measures(report):
    assert "CPU-hours requested" in report("sita-e", settings="size: cpu-time\n")[0]
    assert "CPU-hours requested" not in report("sita-e")[0]


@pytest.mark.parametrize("jobs, policies, verdict", [
    (1, "sita-e", "too short to compare"), (30, "all-partitions", "replay under all-partitions"),
])
def test_a_tiny_log_gives_a_sound_page(report, jobs, policies, verdict):
    page, _ = report(policies, jobs, ran_in="")
    assert verdict in headline(page)
    assert not re.search(r"\b(nan|inf)\b|[ML]-?(nan|inf)|https?:", page)
