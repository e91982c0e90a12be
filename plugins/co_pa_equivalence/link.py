"""3.2.2, 3.3.1 and 3.3.2: what the link lets through."""

from merrules.api import (
    Equivalent,
    Link,
    LinkFigures,
    Notify,
    Params,
    add_months,
    last_day,
    month_of,
    rule,
    tr,
)


@rule(
    "equivalence.link",
    states=tr(
        "The link's losses and availability are those of its design for its first months of "
        "operation, and the observed ones from then on."
    ),
)
def design_then_observed(link: Link, params: Params, notify: Notify) -> LinkFigures:
    """α and β are the design's for the first months of operation, and observed from then on."""
    if link.date < link.commissioned:
        message = tr(
            "The link is not commissioned until {commissioned}. Its design figures are used.",
            commissioned=link.commissioned,
        )
        notify("link_not_in_service", "link", message)
    end = last_day(add_months(month_of(link.commissioned), params["equivalence.design_months"]))
    observed_from = end.replace(day=min(link.commissioned.day, end.day))
    if link.date < observed_from:
        return LinkFigures(link.design_loss_pct, link.design_availability_pct, "design")
    purpose = tr("a date from {observed_from} on", observed_from=observed_from)
    return LinkFigures(
        link.needs("observed_loss_pct", purpose),
        link.needs("observed_availability_pct", purpose),
        "observed",
    )


@rule(
    "equivalence.access",
    states=tr(
        "If the access rights add up to more than the link can carry, all are scaled down to it "
        "in proportion."
    ),
)
def theta(link: Link, total_mw: float) -> float:
    """CMAX/ΣDFACI where the access rights pass the link's capacity, and otherwise 1."""
    return link.max_transfer_mw / total_mw if total_mw > link.max_transfer_mw else 1.0


@rule(
    "equivalence.amount",
    says=tr(
        "An agent is certified for the lesser of its access and its plants, times the link's "
        "factor."
    ),
)
def lesser_of_access_and_plants(
    access_mw: float, plants_mw: float, figures: LinkFigures
) -> Equivalent:
    """min(DFACI·θ, plants)·β·(1 − α)."""
    limited_by = "access_right" if round(access_mw - plants_mw, 9) <= 0 else "plants"
    return Equivalent(min(access_mw, plants_mw) * figures.factor, limited_by)
