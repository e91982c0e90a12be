"""The parties in brackets, to which money with no named party goes."""

from merrules.kernel.text import tr

OWNERS = tr("(transmission owners)").en
MARKET = tr("(market)").en
UNALLOCATED = tr("(unallocated)").en
REGION = tr("(region)").en
