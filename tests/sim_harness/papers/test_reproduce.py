"""The quick form of shunt reproduce, which exits with 1 on a regression."""
import functools

import pytest


@pytest.fixture(scope="module")
def reproduced(shunt, tmp_path_factory):
    """A paper's claims and its page."""

    @functools.cache
    def run(paper):
        page = tmp_path_factory.mktemp("papers") / "page.html"
        answer = shunt.json("reproduce", paper, "--report", page)
        return answer["papers"][0]["claims"], page.read_text()

    return run


def find(claims, source, words):
    (claim,) = [c for c in claims if c["source"] == source and words in c["claim"]]
    return claim


@pytest.mark.parametrize("paper, figures, errors, unexplained", [
    ("size-intervals", range(4, 9), {"Section 3.1", "Section 5.1", "Figure 7", "Figure 8"}, set()),
    ("min-max", range(3, 5), {"Equation 9", "Table 2", "Table 3"}, {"Table 2"}),
    ("future-effect", range(2, 5), {"Figure 4"}, set()),
    ("threshold-probing", range(3, 21), set(),
     {"Figure 4", "Figure 9", "Figure 11", "Figure 19", "Section 4.1"}),
    ("load-sharing-taxonomy", range(2, 15), {"B.2", "B.3"}, set()),
])
def test_each_claim_is_sorted(reproduced, paper, figures, errors, unexplained):
    claims, page = reproduced(paper)
    assert {c["source"] for c in claims if c["outcome"] == "paper_errs"} == errors
    assert {c["source"] for c in claims if c["outcome"] == "unexplained"} == unexplained
    for claim in claims:
        differs = claim["outcome"] in ("paper_errs", "unexplained")
        assert (claim["verdict"] == "differs") == differs
        assert claim["note"] or not differs
        assert claim["interval"] or claim["outcome"] != "too_noisy"
    drawn = page.split("<table")[0]
    assert [number for number in figures if f">Figure {number}: " not in drawn] == []


@pytest.mark.parametrize("paper, source, words, value, within, outcome", [
    ("future-effect", "Figure 4", "3 is nearly ideal at load 0.9", 1.22, 0.03, "paper_errs"),
    ("future-effect", "Split", "all jobs, server 1", 0.51, 0.01, "agrees"),
    ("future-effect", "Split", "all jobs, server 2", 0.30, 0.01, "agrees"),
    ("future-effect", "Split", "all jobs, server 3", 0.19, 0.01, "agrees"),
    ("future-effect", "Figure 2", "equal to 4: lowest", 0.995, 0.005, "agrees"),
    ("future-effect", "Figure 4", "5 is nearly 3: lowest", 0.99, 0.01, "agrees"),
    ("threshold-probing", "Figure 16", "utilisation at T2 = 3", 0.965, 0.001, "agrees"),
    ("threshold-probing", "Figure 16", "utilisation at T2 = 4", 0.98, 0.001, "agrees"),
    ("threshold-probing", "Figure 9", "best bias, delay 0.1", 0.016, 0.001, "agrees"),
    ("size-intervals", "Section 5.1", "remarkably constant", 13, 0.5, "paper_errs"),
    ("size-intervals", "Section 5.1", "M/G/h formula, as printed", 2000, 250, "paper_errs"),
])
def test_values_known_from_elsewhere(reproduced, paper, source, words, value, within, outcome):
    claim = find(reproduced(paper)[0], source, words)
    assert (claim["ours"], claim["outcome"]) == (pytest.approx(value, abs=within), outcome)


def test_a_grid_of_forty_rates_gives_the_min_max_tables(reproduced):
    outcomes = [c["outcome"] for c in reproduced("min-max")[0] if "on the grid" in c["claim"]]
    assert (len(outcomes), outcomes.count("agrees")) == (40, 39)


def test_the_answer_does_not_depend_on_the_threads(shunt):
    one, three = (shunt("reproduce", "min-max", "--threads", n).stdout for n in (1, 3))
    assert one == three


def test_an_unknown_paper_gets_the_nearest_name(shunt):
    assert "min-max" in shunt("reproduce", "minmax", status=2).stderr
