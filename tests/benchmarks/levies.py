"""What two levies and a formula with TOTAL add to a full-size day, and the memory of 30 days."""

import tempfile
from pathlib import Path

import cases
from measure import in_turns, medians, merrules, show

AMENDMENT = """\
format: 1
id: LEVIED
title: A cap on prices, with a fee and sellers made whole
status: proposal
amends: RMER-BASE
hooks:
  predispatch.pricing: {formula: "MIN(previous; 1.02 * TOTAL(previous) / TOTAL(1))"}
levies:
  regulation_fee:
    from: {table: obligations, party: agent, usd: "0.5 * withdrawal_mw"}
    to: CRIE
  make_whole:
    to:
      table: cleared
      party: agent
      usd: 'IF(side = "injection"; mw * MAX(price - prices.price; 0); 0)'
    from: {table: obligations, party: agent, share: withdrawal_mw}
    per: period
"""

with tempfile.TemporaryDirectory() as scratch:
    bundle, out = Path(scratch, "levied.yaml"), Path(scratch, "out")
    bundle.write_text(AMENDMENT, "utf-8")
    for contracts, rounds in ((0, 5), (75, 3)):
        day = cases.days(Path(scratch, f"day-{contracts}"), contracts=contracts)
        plain = "run", "predispatch", day, "--out", out
        free, levied = medians(in_turns([plain, (*plain, "--with", bundle)], rounds))
        show(f"a day with {contracts} contracts", free)
        show("  with the amendment", levied, f"{levied.seconds / free.seconds - 1:+.0%}")

    for count in (3, 30):
        case = cases.days(Path(scratch, str(count)), days=count)
        cost = merrules("run", "predispatch", case, "--with", bundle, "--out", out, repeats=1)
        show(f"{count} days with the amendment", cost)
