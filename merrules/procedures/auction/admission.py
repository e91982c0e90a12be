"""Which requests take part: what each must meet, and the checks that it fails."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date

from attrs import evolve

from merrules.kernel.context import Context
from merrules.kernel.errors import InputError
from merrules.kernel.hooks.model import Rule
from merrules.procedures.auction import hooks
from merrules.procedures.auction.model import Auction, Requirements
from merrules.procedures.auction.results import Verdict
from merrules.report.wording.words import Say
from merrules.studies.folder.result import Result, rulesets_of
from merrules.studies.folder.wording import term

_SHOWN = 6


def prepared(auction: Auction, context: Context) -> Auction:
    """Mark the auction's defaulters, and apply the adjustments to its requests."""
    if rules := context.rules(hooks.defaulters):
        shares = {agent: share for rule in rules for agent, share in rule(auction).items()}
        auction = evolve(auction, defaulters=frozenset(shares), defaulter_shares=shares)
    else:
        listed = auction.case["defaults"].frame["agent"]
        auction = evolve(auction, defaulters=auction.defaulters.union(listed))
    for adjust in context.rules(hooks.adjustments):
        auction = evolve(auction, requests=tuple(adjust(auction, r) for r in auction.requests))
    return auction


def admit(auction: Auction, deadlines: dict[str, date], context: Context) -> list[Verdict]:
    minimum_bid = context.rule(hooks.minimum_bid)

    def judged(minimums: Mapping[str, float]) -> list[Verdict]:
        return _verdicts(auction, deadlines, minimums, context)

    try:
        minimums = minimum_bid(auction, list(auction.requests))
    except InputError:
        # Data that only a rejected request lacks must not stop the auction for the others.
        so_far = judged({})
        minimums = minimum_bid(auction, [v.request for v in so_far if not v.failed])
        for rejected in (v.request for v in so_far if v.failed):
            with suppress(InputError):
                minimums |= minimum_bid(auction, [rejected])
    return judged(minimums)


def _verdicts(
    auction: Auction, deadlines: dict[str, date], minimums: Mapping[str, float], context: Context
) -> list[Verdict]:
    guarantees = context.rule(hooks.guarantee)(auction, list(auction.requests))
    raised = _raised_by_a_default(auction, guarantees, context)
    checks, alone = context.rules(hooks.admission), []
    for request in auction.requests:
        name = request.request
        needs = Requirements(deadlines, minimums.get(name), guarantees.get(name))
        failed = tuple(check.rule for check in checks if check(auction, request, needs))
        alone.append(Verdict(request, needs, failed, raised.get(name, ())))
    peers = [tuple(v.request for v in alone if v.failed in ((), (c.rule,))) for c in checks]

    def among_its_peers(verdict: Verdict) -> Verdict:
        failed = tuple(
            check.rule
            for check, others in zip(checks, peers, strict=True)
            if check(auction, verdict.request, evolve(verdict.needs, peers=others))
        )
        return evolve(verdict, failed=failed)

    return [verdict if verdict.failed else among_its_peers(verdict) for verdict in alone]


def _raised_by_a_default(
    auction: Auction, guarantees: Mapping[str, float], context: Context
) -> dict[str, tuple[Rule, ...]]:
    """The requests that would need less with a clean record, each with the rules that mark it."""
    if not auction.defaulter_shares:
        return {}
    unmarked = evolve(auction, defaulters=frozenset(), defaulter_shares={})
    usual = context.rule(hooks.guarantee)(unmarked, list(auction.requests))
    rules = tuple(call.rule for call in context.rules(hooks.defaulters))
    return {name: rules for name, usd in guarantees.items() if usd > usual.get(name, 0)}


def rejections(result: Result, say: Say) -> Iterator[str]:
    """The first few rejected requests with their reasons, as lines for the terminal."""
    rejected = result["admission"].drop_nulls("reason").select("request", "reason")
    for request, reason in rejected.head(_SHOWN).iter_rows():
        why = say.series(say(term(rulesets_of(result), name)) for name in reason.split(";"))
        yield say("  {request} is rejected: {why}.", request=request, why=why)
    if (rest := len(rejected) - _SHOWN) > 0:
        yield say("  ... and {rest} more.", rest=rest)
