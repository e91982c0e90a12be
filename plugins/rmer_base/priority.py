"""Stand-in: cut the least CF energy that is possible, and then the least CNFFF energy."""

from merrules.api import Builder, Indices, Solution, evolve, solve

_SAME_MW = 1e-4
_FACTORS = [10.0**power for power in range(7)]


def in_strict_order(
    builder: Builder, weighted: Solution, firm: Indices, flexible: Indices
) -> Solution:
    """The weights are raised only as far as it takes to reach those least cuts.

    Rows that fixed the cuts would leave a programme with losses no room to move in.
    """
    programme = builder.build()

    def solved(welfare: float, firm_weight: float, flexible_weight: float) -> Solution:
        cost = programme.cost * welfare
        cost[firm], cost[flexible] = firm_weight, flexible_weight
        ranking = programme.ranking if welfare else None  # It cannot change the least cuts.
        return solve(evolve(programme, cost=cost, ranking=ranking), weighted)

    def cuts_no_more(one: Solution, other: Solution, *ranks: Indices) -> bool:
        return all(one.mw[cuts].sum() <= other.mw[cuts].sum() + _SAME_MW for cuts in ranks)

    least_firm = solved(0, 1, 0) if weighted.mw[firm].any() else weighted
    for ratio in _FACTORS[1:]:
        least = solved(0, ratio, 1)
        if cuts_no_more(least, least_firm, firm):
            break
    found, sigma = weighted, programme.cost[flexible].max(initial=0)
    sigma = max(sigma, programme.cost[firm].max(initial=0) / ratio)
    for factor in _FACTORS[:4]:
        if cuts_no_more(found, least, firm, flexible):
            break
        found = solved(1, factor * ratio * sigma, factor * sigma)
    return found
