"""Gives a procedure the levies that apply in it, and says why the others do not."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from attrs import evolve, frozen

from merrules.bundles import declared, scopes
from merrules.bundles.levies import homes
from merrules.bundles.levies.sources import Reads, Source, merged, sources_of
from merrules.bundles.procedure import Procedure, Results, schemas_of
from merrules.kernel.bundle.catalogue import Catalogue
from merrules.kernel.bundle.levy import LEVIES, Levy
from merrules.kernel.bundle.model import Bundle
from merrules.kernel.context import Context
from merrules.kernel.hooks.model import Hook, Rule, hook, title_from
from merrules.kernel.rulesets.ruleset import Ruleset
from merrules.kernel.text import OR, Notice, Text, joined, tr
from merrules.tables.schema import table_names, table_schema

TABLE, SHARES = "levies", "levy_shares"
SKIPPED, ELSEWHERE = "levy_skipped", "levy_elsewhere"


@frozen(eq=False)
class Placed:
    """One bundle's levy in one procedure. It has `sources`, the stated side first, if it applies.

    Otherwise `notice` says why not, and `remedies` are the procedures in which it does apply.
    With both, it applies only if the case gives its other side's table.
    """

    bundle: str
    name: str
    levy: Levy
    hook: Hook[..., None]
    sources: tuple[Source, ...] = ()
    notice: Notice | None = None
    remedies: tuple[str, ...] = ()

    @property
    def title(self) -> Text:
        return self.hook.title

    def applies(self, given: Collection[str]) -> bool:
        return bool(self.sources) and (not self.notice or self.sources[-1].table in given)

    def is_rule(self, rule: Rule) -> bool:
        return (rule.bundle, rule.levy) == (self.bundle, self.levy)


def reads_of(levies: Sequence[Placed]) -> Reads:
    """The columns of each table that must be kept until the month closes."""
    return merged(source.reads for placed in levies for source in placed.sources)


def not_applied(
    procedure: Procedure, rulesets: Sequence[Ruleset], given: Collection[str]
) -> Iterator[Notice]:
    """Say which levies of these rules a case will not be charged. `given` names its tables."""
    for placed in procedure.levies:
        rules = (rule for each in rulesets for rule in each.hooks.get(placed.hook.name, ()))
        if placed.notice and not placed.applies(given) and any(map(placed.is_rule, rules)):
            yield placed.notice


def with_levies(
    base: Procedure, amended: Procedure, bundles: Mapping[Bundle, Catalogue]
) -> Procedure:
    """`amended` with the bundles' levies. `base` is the procedure before any bundle added to it."""
    every = (
        (bundle, _placed(base, catalogue, bundle, name))
        for bundle, catalogue in bundles.items()
        for name in bundle.levies
    )
    # Nobody expects a regulation's levy in a procedure that has nothing to do with it.
    levies = tuple(
        placed
        for bundle, placed in every
        if bundle.is_proposal or not placed.notice or placed.notice.code != ELSEWHERE
    )
    if not levies:
        return amended
    further = sorted(reads_of(levies).keys() - homes.tables_of(amended).keys())
    widened = declared.input_tables(bundles)
    hooks = {placed.hook.name: placed.hook for placed in levies}
    results = {schema.name: schema for schema in amended.results}
    results |= {name: table_schema(name) for name in ("formula_values", TABLE, SHARES)}
    return evolve(
        amended,
        optional=[
            *amended.optional,
            *(widened.get(name) or table_schema(name) for name in further),
        ],
        results=results.values(),
        hooks=(*amended.hooks, *hooks.values()),
        closing=amended.closing or _nothing_more,
        levies=levies,
    )


def _nothing_more(days: Sequence[Results], context: Context) -> Iterator[Results]:
    return ({} for _ in days)


def _question() -> None:
    """Who pays a levy, and to whom."""


def _placed(procedure: Procedure, catalogue: Catalogue, bundle: Bundle, name: str) -> Placed:
    levy, reach = bundle.levies[name], declared.in_reach(catalogue, [bundle])
    title = levy.description if levy.description.en else title_from(name)
    asked = hook(LEVIES + name, many=True, gives=TABLE, title=title)(_question)
    placed, own = Placed(bundle.id, name, levy, asked), homes.own_tables(procedure)
    lineage = [bundle, *catalogue.ancestors(bundle)]
    brought = [each for relative in lineage for each in relative.procedures]
    if (
        brought
        and procedure.name not in brought
        and not scopes.table_named(levy.stated.table, reach)
    ):
        return _elsewhere(placed, procedure, brought)
    sources = sources_of(bundle, name, reach, own)
    if (table := sources[0].table) in own or table in _written_afresh(procedure):
        home = [procedure.name]
    elif table in table_names():
        home = homes.of_built_in(table)
    else:
        named = merged(source.reads for source in sources).keys() & set(table_names())
        home = homes.of_added(declared.input_tables(reach)[table], named, lineage)
    if not {procedure.name, *homes.steps_of(procedure)} & set(home):
        return _elsewhere(placed, procedure, home)
    return _if_it_has_its_tables(evolve(placed, sources=tuple(sources)), procedure)


def _written_afresh(procedure: Procedure) -> set[str]:
    return {schema.name for schema in procedure.results} - schemas_of(procedure).keys()


def _elsewhere(placed: Placed, procedure: Procedure, home: Sequence[str]) -> Placed:
    chains = (chain.name for name in home for chain in homes.chains_with(name))
    remedies = tuple(dict.fromkeys((*home, *chains)))
    message = tr("The levy “{levy}” does not apply in `{procedure}`. To count it, run {others}.")
    message = message.filled(levy=placed.title, procedure=procedure.name, others=_either(remedies))
    return evolve(placed, notice=Notice(ELSEWHERE, placed.name, message), remedies=remedies)


def _if_it_has_its_tables(placed: Placed, procedure: Procedure) -> Placed:
    """A step skips a levy that needs its whole chain. Other procedures take the table as input."""
    has, other = homes.tables_of(procedure), placed.sources[-1].table
    for chain in homes.chains_with(procedure.name):
        steps = homes.steps_of(chain)
        later = steps[steps.index(procedure.name) + 1 :]
        for table in reads_of([placed]):
            comes_later = any(name in later for name in homes.of_built_in(table))
            if (table == other or comes_later) and table in homes.tables_of(chain).keys() - has:
                return evolve(_skipped(placed, table, [chain.name]), sources=())
    is_foreign = other in table_names() and other not in homes.written_by(procedure)
    if is_foreign and (other not in has or homes.is_a_result(other)):
        chains = [c.name for c in homes.chains_with(procedure.name) if other in homes.written_by(c)]
        return _skipped(placed, other, chains)
    return placed


def _skipped(placed: Placed, table: str, remedies: Sequence[str]) -> Placed:
    message = tr("The levy “{levy}” was skipped: it needs `{table}`, which this run lacks.").filled(
        levy=placed.title, table=table_schema(table).called
    )
    remedy = (
        tr("To count it, run {others}.", others=_either(remedies))
        if remedies
        else tr("Give that table with the case.")
    )
    notice = Notice(SKIPPED, placed.name, joined([message, remedy], " "))
    return evolve(placed, notice=notice, remedies=tuple(remedies))


def _either(procedures: Sequence[str]) -> Text:
    return joined((f"`{name}`" for name in procedures), OR)
