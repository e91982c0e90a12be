"""Cases small enough to work by hand, for the tests of reports."""

from pathlib import Path

from written import tables

from merrules.report.html.document import page
from merrules.report.wording.words import Say
from merrules.studies.folder.stored import Stored

NETWORK = {
    "nodes": "node,area; G,GT; S,SV",
    "branches": "branch,from_node,to_node,x_pu,owner; L,G,S,0.1,T",
    "transfer_limits": "from_area,to_area,transfer_mw; GT,SV,100",
}


def auction():
    """100 MW for two bids: A's 90 at 300 USD/MW, and B's 40 at 100."""
    return tables(
        **NETWORK,
        auction="date,first_month,term; 2025-05-07,2025-06,monthly",
        requests="request,agent,injection_node,withdrawal_node,mw,bid_usd,guarantee_usd;"
        "R1,A,G,S,90,27000,27000; R2,B,G,S,40,4000,800",
    )


def hour(*days):
    """Prices of 40 and 90, and a contract that pays up to 60 USD/MWh to cross."""
    days = days or ("2025-01-15",)
    offers = (
        "GEN,GEN,G,injection,200,40,",
        "LOCAL,LOCAL,S,injection,200,90,",
        "LOAD,LOAD,S,withdrawal,150,150,",
        "CROSS,BUY,S,transmission,30,60,N1",
    )
    return tables(
        **NETWORK,
        offers="date,period,offer,agent,node,side,mw,price,contract;"
        + ";".join(f"{day},0,{offer}" for day in days for offer in offers),
        contracts="date,period,contract,kind,seller,buyer,injection_node,withdrawal_node,"
        "declared_mw;" + ";".join(f"{day},0,N1,CNFFF,SELL,BUY,G,S,30" for day in days),
    )


def told(folder="out", lang="en"):
    return page(Stored.open(Path(folder)), Say(lang))


def section(title, folder="out", lang="en"):
    return next(each for each in told(folder, lang).sections if each.title.startswith(title))
