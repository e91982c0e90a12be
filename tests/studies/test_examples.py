import pytest
from written import proposal

import merrules

EXAMPLE = """
format: 1
about: Half of a bid of 50,000,000 is awarded, and is paid at its own price.
procedure: auction
input:
  nodes: "node,area\\nA,GT\\nB,SV"
  branches: "branch,from_node,to_node,x_pu,limit_mw\\nL,A,B,0.1,100"
  auction: "date,first_month,term\\n2016-06-07,2016-07,monthly"
  requests: "request,agent,injection_node,withdrawal_node,mw,bid_usd\\nR,X,A,B,200,50000000"
runs:
  - {run}
"""


@pytest.mark.parametrize("bundle", merrules.list_bundles()["id"])
def test_the_examples_of_a_built_in_bundle_pass(bundle):
    outcomes = merrules.test(bundle)
    assert len(outcomes)
    assert outcomes["faults"].unique().to_list() == [""]


@pytest.mark.parametrize(
    ("run", "fault"),
    [
        ('expect: {awards: "request,payment_usd\\nR,25000000"}', ""),
        ('expect: {awards: "request,payment_usd\\nR,25000001"}', "payment_usd is 25000000"),
        ('expect: {awards: "request,payment_usd\\nR,25000000.01"}', "payment_usd is 25000000"),
        ('expect: {awards: "request,paiment_usd\\nR,25000000"}', "no column 'paiment_usd'"),
        ('expect: {award: "request\\nR"}', "no result 'award'"),
        ('expect: {awards: "request\\nS"}', "request is R"),
        ('expect: {awards: "request"}', "none was expected"),
        ('{expect: {awards: "mw\\n100"}, notices: [late]}', "late was not given"),
        ("refused: [anything]", "should have been refused"),
        ("about: It checks nothing.", "`expect` or `refused`"),
    ],
)
def test_an_example_fails_unless_it_is_right(tmp_path, run, fault):
    (tmp_path / "examples").mkdir()
    (tmp_path / "examples" / "one.yaml").write_text(EXAMPLE.format(run=run), "utf-8")
    (outcome,) = merrules.test(proposal(tmp_path, "", "CRIE-46-2015")).to_dicts()
    assert outcome["passed"] == (not fault)
    assert fault in outcome["faults"]
