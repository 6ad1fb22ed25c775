"""The quick form of shunt reproduce, which exits with 1 on a regression."""
import pytest


@pytest.mark.parametrize("paper, figures, differing", [
    ("size-intervals", range(4, 9), {"Section 3.1", "Section 5.1", "Section 5.3", "Section 6",
                                     "Figure 4", "Figure 7", "Figure 8"}),
    ("min-max", range(3, 5), {"Equation 9", "Table 2", "Table 3"}),
    ("future-effect", range(2, 5), {"Figure 2", "Split"}),
    ("threshold-probing", range(3, 21), {"Figure 4", "Figure 9", "Figure 11", "Figure 14",
                                         "Figure 16", "Figure 19", "Section 4.1"}),
    ("load-sharing-taxonomy", range(2, 15), {"B.2", "B.3"}),
])
def test_the_papers_results_hold(shunt, tmp_path, paper, figures, differing):
    answer = shunt.json("reproduce", paper, "--report", tmp_path / "page.html")
    claims = answer["papers"][0]["claims"]
    assert {claim["source"] for claim in claims if claim["verdict"] == "differs"} == differing
    page = (tmp_path / "page.html").read_text()
    drawn = page.split("<table")[0]
    assert [number for number in figures if f">Figure {number}: " not in drawn] == []


def test_the_answer_does_not_depend_on_the_threads(shunt):
    one, three = (shunt("reproduce", "future-effect", "--threads", n).stdout for n in (1, 3))
    assert one == three


def test_an_unknown_paper_gets_the_nearest_name(shunt):
    assert "min-max" in shunt("reproduce", "minmax", status=2).stderr
