"""The auction, explained for a request, an agent, an area or a branch."""

from collections.abc import Iterator

import polars as pl

from merrules.kernel.text import Text
from merrules.procedures import limit_stories as limits
from merrules.report.explanations.inquiry import Inquiry, Row, Subject, among_inputs, total
from merrules.report.words import Say, citation, money, mw, number, usd


def _request(inquiry: Inquiry) -> Iterator[str]:
    say = inquiry.say
    (asked,) = inquiry.stored.input("requests", pl.col("request") == inquiry.subject).to_dicts()
    (verdict,) = inquiry.mine("admission", "request").to_dicts()
    agent, size, bid = asked["agent"], mw(asked["mw"]), usd(asked["bid_usd"])
    source, sink = asked["injection_node"], asked["withdrawal_node"]
    if right := asked["sells"]:
        yield say(
            f"{agent} offered to sell {size} of its right {right}, for at least {bid}.",
            f"{agent} ofreció vender {size} de su derecho {right}, por al menos {bid}.",
        )
    else:
        yield say(
            f"{agent} asked for a {asked['kind']} of {size} from node {source} to node {sink}, and "
            f"bid {bid} for the whole term.",
            f"{agent} solicitó un {asked['kind']} de {size} del nodo {source} al nodo {sink} y "
            f"ofertó {bid} por todo el período de validez.",
        )
    if (admitted := verdict.get("adjusted_mw")) is not None:
        asked |= {"mw": admitted, "bid_usd": verdict["adjusted_bid_usd"]}
        size, bid, clause = mw(admitted), usd(asked["bid_usd"]), inquiry.cite("auction.adjustments")
        yield say(
            f"It was taken as {size} for {bid} {clause}.",
            f"Se tomó como {size} por {bid} {clause}.",
        )
    yield from _admission(inquiry, asked, verdict)
    if verdict["accepted"]:
        yield from _award(inquiry, asked)


def _admission(inquiry: Inquiry, asked: Row, verdict: Row) -> Iterator[str]:
    say = inquiry.say
    if (least := verdict["minimum_bid_usd"]) is not None:
        yield (
            say(
                f"The least acceptable bid, from the projected prices, is {usd(least)} ",
                f"El precio mínimo aceptable, según los precios proyectados, es {usd(least)} ",
            )
            + f"{inquiry.cite('auction.minimum_bid')}."
        )
    if (needed := verdict["required_guarantee_usd"]) is not None:
        posted = asked["guarantee_usd"]
        given = say("the case shows none", "el caso no indica ninguna")
        if posted is not None:
            given = say(f"it posted {usd(posted)}", f"constituyó {usd(posted)}")
        clause = inquiry.cite("auction.guarantee")
        if _raised_by_a_default(inquiry, verdict):
            clause += say(", raised by its default ", ", elevada por su incumplimiento ")
            clause += inquiry.cite("auction.defaulters")
        yield say(
            f"It needed a guarantee of {usd(needed)} {clause}, and {given}.",
            f"Requería una garantía de {usd(needed)} {clause} y {given}.",
        )
    if verdict["accepted"]:
        clauses = inquiry.cite("auction.admission")
        yield say(
            f"It failed no check, and was accepted {clauses}.",
            f"No incumplió ningún requisito y fue aceptada {clauses}.",
        )
        return
    reasons = (
        f"{say.term(name)}{_facts(inquiry, name, asked)} "
        + inquiry.cite("auction.admission", only=[name])
        for name in verdict["reason"].split(";")
    )
    step = say(
        "It was rejected, so it wins and pays nothing:",
        "Fue rechazada, por lo que no se le asigna ni paga nada:",
    )
    yield inquiry.details(step, reasons)


def _raised_by_a_default(inquiry: Inquiry, verdict: Row) -> bool:
    cited = (verdict["clause"] or "").split("; ")
    return any(
        rule["hook"] == "auction.defaulters" and " ".join(citation(rule)).strip() in cited
        for used in inquiry.stored.record["rulesets"]
        for rule in used["rules"]
    )


def _facts(inquiry: Inquiry, reason: str, asked: Row) -> str:
    """The figures behind a failed check that the steps before have not given."""
    say = inquiry.say
    if reason == "late":
        closing = inquiry.stored.table("calendar", pl.col("step") == "requests_close")["date"][0]
        received = asked["received"] or say("no date", "sin fecha")
        return say(
            f" (received: {received}; due: {closing})", f" (recibida: {received}; plazo: {closing})"
        )
    if reason == "not_certified":
        sizes = (asked[f"certified_{end}_mw"] for end in ("injection", "withdrawal"))
        a, b = ("–" if size is None else mw(size) for size in sizes)
        return say(f" (injection: {a}; withdrawal: {b})", f" (inyección: {a}; retiro: {b})")
    return ""


def _award(inquiry: Inquiry, asked: Row) -> Iterator[str]:
    say, awards = inquiry.say, inquiry.mine("awards", "request")
    bound = inquiry.mine("request_limits", "request").join(
        inquiry.stored.table("limits"), ["month", "limit"], maintain_order="left"
    )
    prices = inquiry.stored.table(
        "right_prices", pl.col("node").is_in([asked["injection_node"], asked["withdrawal_node"]])
    )
    months: dict[str, list[str]] = {}
    for award in awards.to_dicts():
        here = (rows.filter(month=award["month"]) for rows in (bound, prices))
        months.setdefault(_month(say, asked, award, *here), []).append(award["month"])
    price = money(asked["bid_usd"] / len(awards) / asked["mw"] if asked["mw"] else 0)
    clauses = " ".join(inquiry.cite(f"auction.{hook}") for hook in ("capacity", "topology"))
    yield say(
        f"Its bid is {price} USD/MW a month. The auction awards the requests of "
        "greatest value that "
        f"are feasible together {inquiry.cite('auction.allocation')}, within the capacity on offer "
        f"{clauses}.",
        f"Su oferta equivale a {price} USD/MW por mes. La subasta asigna las solicitudes de mayor "
        f"valor que son simultáneamente factibles {inquiry.cite('auction.allocation')}, dentro de "
        f"la capacidad ofrecida {clauses}.",
    )
    for story, names in sorted(months.items(), key=lambda group: len(group[1])):
        yield f"{say('In', 'En')} {_months(names, len(awards), say)} {story}"
    paid, clause = inquiry.settles(-total(awards, "payment_usd")), inquiry.cite("auction.pricing")
    yield say(f"In all it {paid} {clause}.", f"En total {paid} {clause}.")


def _month(say: Say, asked: Row, award: Row, bound: pl.DataFrame, prices: pl.DataFrame) -> str:
    won, whole = mw(award["mw"]), mw(asked["mw"])
    verb = say("sells", "vende") if asked["sells"] else say("wins", "obtiene")
    lines = [say(f"it {verb} {won} of {whole}.", f"{verb} {won} de {whole}.")]
    for row in (
        bound.sort(-(pl.col("sensitivity") * pl.col("price")).abs(), "limit").head(6).to_dicts()
    ):
        name, share = row["limit"], number(abs(row["sensitivity"]))
        effect = (
            say("loads it by", "lo carga en")
            if row["sensitivity"] > 0
            else say("relieves it by", "lo alivia en")
        )
        size, worth = mw(row["limit_mw"]), money(row["price"])
        lines.append(
            say(
                f"The limit {name} binds at {size}, and is worth {worth} USD/MW. Each MW of this "
                f"request {effect} {share} MW.",
                f"El límite {name} está saturado en {size} y vale {worth} USD/MW. Cada MW de esta "
                f"solicitud {effect} {share} MW.",
            )
        )
    if bound.is_empty():
        lines.append(
            say(
                "No limit with a price lies on its path.",
                "Ningún límite con precio incide en su trayecto.",
            )
        )
    by_node = {row["node"]: row for row in prices.to_dicts()}
    pn, pon = (
        money(by_node[asked["injection_node"]][name] - by_node[asked["withdrawal_node"]][name])
        for name in ("firm_price", "adequacy_price")
    )
    lines.append(
        say(
            f"The injection node's price less the withdrawal node's is {pn} USD/MW in PN, and "
            f"{pon} in PON.",
            f"El precio del nodo de inyección menos el del nodo de retiro es {pn} USD/MW en PN y "
            f"{pon} en PON.",
        )
    )
    if losses := award["loss_mw"]:
        lines.append(say(f"Its losses are {mw(losses)}.", f"Sus pérdidas son {mw(losses)}."))
    # To the dollar, since spare cents would part months that are otherwise the same.
    paid = number(award["payment_usd"], 0)
    lines.append(
        say(f"The month's payment is about {paid} USD.", f"El pago del mes es de unos {paid} USD.")
    )
    return "\n".join(lines)


def _months(names: list[str], count: int, say: Say) -> str:
    if len(names) == count > 1:
        return say("every month", "todos los meses")
    if len(names) > max(count / 2, 1):
        return say(f"the other {len(names)} months", f"los otros {len(names)} meses")
    return say.series(names, 12)


def _agent(inquiry: Inquiry) -> Iterator[str]:
    say, lines = inquiry.say, []
    awards = inquiry.mine("awards", "agent")
    for row in inquiry.mine("admission", "agent").to_dicts():
        own = awards.filter(request=row["request"])
        if row["accepted"]:
            mean, paid = (
                mw(total(own, "mw") / len(own)),
                inquiry.settles(-total(own, "payment_usd")),
            )
            outcome = say(
                f"{mean} a month on average; it {paid}", f"{mean} por mes en promedio; {paid}"
            )
        else:
            names = row["reason"].split(";")
            clauses = inquiry.cite("auction.admission", only=names)
            reasons = f"{say.series(map(say.term, names))} {clauses}"
            outcome = say(f"rejected for {reasons}", f"rechazada por {reasons}")
        lines.append(f"{row['request']}: {outcome}")
    clauses = " ".join(inquiry.cite(f"auction.{hook}") for hook in ("allocation", "pricing"))
    count = say.count(len(lines), "request|requests", "solicitud|solicitudes")
    yield inquiry.details(
        say(
            f"It made {count}, each of which can be explained by its id {clauses}:",
            f"Presentó {count}; cada una puede explicarse por su identificador {clauses}:",
        ),
        lines,
    )
    own = inquiry.rows("request_limits", pl.col("request").is_in(awards["request"].implode()))
    yield from _limits(inquiry, pl.col("limit").is_in(own["limit"].implode()))
    yield from inquiry.position()


def _area(inquiry: Inquiry) -> Iterator[str]:
    say, stored, area = inquiry.say, inquiry.stored, inquiry.subject
    ends = pl.any_horizontal(pl.col("from_area", "to_area") == area)
    capacities = [f"{a}>{b}: {mw(size)}" for a, b, size in stored.table("capacities", ends).rows()]
    if capacities:
        clause = inquiry.cite("auction.capacity")
        yield inquiry.details(
            say(f"The capacity on offer {clause}:", f"Capacidad ofrecida {clause}:"), capacities
        )
    nodes = stored.input("nodes", pl.col("area") == area)["node"].implode()
    requests, awards = stored.input("requests"), stored.table("awards")
    for end, en, es in (("injection", "inject", "inyectan"), ("withdrawal", "withdraw", "retiran")):
        asked = requests.filter(pl.col(f"{end}_node").is_in(nodes), pl.col("sells").is_null())
        won = awards.filter(pl.col("request").is_in(asked["request"].implode()))
        mean = mw(total(won, "mw") / max(awards["month"].n_unique(), 1))
        figures = mw(total(asked, "mw")), inquiry.cite("auction.allocation")
        yield say(
            f"Requests that {en} here asked for {figures[0]}, and won {mean} a month on average "
            f"{figures[1]}.",
            f"Las solicitudes que {es} aquí pidieron {figures[0]} y obtuvieron {mean} por mes en "
            f"promedio {figures[1]}.",
        )
    yield from _limits(inquiry, limits.of_area(area))


def _branch(inquiry: Inquiry) -> Iterator[str]:
    say, where = inquiry.say, limits.of_branch(inquiry.subject)
    yield from limits.describe_branch(inquiry, inquiry.cite("auction.topology"))
    yield from _limits(inquiry, where)
    users = (
        inquiry.rows("request_limits", where)
        .group_by("request", "limit")
        .agg(pl.col("sensitivity").mean())
    )
    lines = [
        f"{request}: {number(share, signed=True)} MW/MW, {limit}"
        for request, limit, share in users.sort(
            -pl.col("sensitivity").abs(), "request", "limit"
        ).rows()
    ]
    if lines:
        yield inquiry.details(
            say("The requests that bear on it:", "Solicitudes que inciden en ella:"), lines
        )


def _limits(inquiry: Inquiry, where: pl.Expr) -> Iterator[str]:
    clause, rows = inquiry.cite("auction.allocation"), inquiry.rows("limits", where)
    yield limits.those_that_bound(inquiry, rows, clause, ("month|months", "mes|meses"), "USD/MW")


SUBJECTS = [
    Subject(Text("Request", "Solicitud"), among_inputs("requests", "request"), _request),
    Subject(Text("Agent", "Agente"), among_inputs("requests", "agent"), _agent),
    Subject(Text("Area", "Área de control"), among_inputs("nodes", "area"), _area),
    Subject(Text("Branch", "Rama"), among_inputs("branches", "branch"), _branch),
]
