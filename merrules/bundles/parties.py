"""The parties in brackets, to which money with no named party goes, and the agents' codes."""

from merrules.kernel.text import tr

OWNERS = tr("(transmission owners)").en
MARKET = tr("(market)").en
UNALLOCATED = tr("(unallocated)").en
NO_OWNER = tr("(no owner)").en
REGION = tr("(region)").en
# The row that adds up all areas.
TOTAL = tr("(total)").en
# A bundle may name these in either language.
IN_ENGLISH = {tr(name).es: name for name in (OWNERS, MARKET, UNALLOCATED, NO_OWNER)}

# The regional operator's code for an agent is its country's digit, then a letter for its kind.
COUNTRIES = {"1": "GT", "2": "SV", "3": "HN", "4": "NI", "5": "CR", "6": "PA"}
AGENT_CODE = r"^([0-9])[GDCUT]"
