"""A levy as a bundle writes it: who pays, who is paid, and which of the two says how much."""

from attrs import field, frozen

from merrules.kernel.text import Text

# Each levy is the only rule of a hook of its own, named `levies/NAME`.
LEVIES = "levies/"
DROP = "drop"
FROM, TO = "from", "to"
PARTY, USD, SHARE = "party", "usd", "share"


@frozen
class Side:
    """The payers (`from`) or the payees (`to`) of a levy.

    With a `table`, `party` and one of `usd` and `share` are formulas on its rows. Without one,
    `party` is the name of the only party.
    """

    name: str
    party: str
    table: str = ""
    usd: str = ""
    share: str = ""

    @property
    def amount(self) -> str:
        """Which formula gives a row's number: `usd` or `share`."""
        return USD if self.usd else SHARE

    def key(self, part: str) -> str:
        """The name of one of its formulas, such as `from.usd`."""
        return f"{self.name}.{part}"

    @property
    def formulas(self) -> dict[str, str]:
        own = {self.key(PARTY): self.party, self.key(self.amount): self.usd or self.share}
        return own if self.table else {}

    @property
    def written(self) -> str:
        if not self.table:
            return f"{self.name}: {self.party}"
        amount = f"{self.amount}: {self.usd or self.share}"
        return f"{self.name}: {{table: {self.table}, party: {self.party}, {amount}}}"


@frozen
class Levy:
    """`stated` is the side that says how much. The `other` side bears or receives that sum."""

    stated: Side
    other: Side
    per_period: bool
    description: Text = field(eq=False)

    @property
    def sides(self) -> tuple[Side, Side]:
        """The payers, and then the payees."""
        return (self.stated, self.other) if self.stated.name == FROM else (self.other, self.stated)

    @property
    def formulas(self) -> dict[str, str]:
        return self.stated.formulas | self.other.formulas

    @property
    def written(self) -> str:
        return ", ".join([side.written for side in self.sides] + ["per: period"] * self.per_period)
