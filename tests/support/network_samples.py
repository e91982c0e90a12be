"""One small invented grid, written as a RAW file of any revision or as a MATPOWER case."""


def raw(revision=33, *, base=100, transformers=None, lines=None):
    """Buses 1 and 2 at 230 kV, 3 at 115 kV, 4 at 13.8 kV, and 5, which is out of service."""

    def bus(number, name, kv, kind, area, mvar=0):
        shunt = f"0, {mvar}, " if revision < 31 else ""
        return f"{number}, '{name}', {kv}, {kind}, {shunt}{area}, 1, {'1, ' * (not shunt)}1.1, 0.0"

    def generator(number, mw, volts, status):
        node = "0, " * (revision == 35)
        return f"{number}, '1', {mw}, 0, 99, -99, {volts}, 0, {node}100, 0, 1, 0, 0, 1, {status}"

    def switched(number, mvar):
        return {
            29: f"{number}, 1, 1.1, 0.9, 0, ' ', {mvar}",
            30: f"{number}, 1, 1.1, 0.9, 0, 100, ' ', {mvar}",
            31: f"{number}, 1, 1.1, 0.9, 0, 100, ' ', {mvar}",
            35: f"{number}, '1', 1, 0, 1, 1.1, 0.9, 0, 0, 100, ' ', {mvar}",
        }.get(revision, f"{number}, 1, 0, 1, 1.1, 0.9, 0, 100, ' ', {mvar}")

    def line(start, end, circuit, x, rating, status):
        ratings = f"'A line', {rating}{', 1' * 11}" if revision >= 34 else f"{rating}, 1, 1"
        return f"{start}, {end}, '{circuit}', 0.01, {x}, 0.04, {ratings}, 0, 0, 0, 0, {status}"

    lines = lines or [(1, -2, "1 ", 0.1, 300, 1), (2, 1, "B", 0.2, 0, 1), (1, 2, "3", 0.3, 9, 0),
                      (2, 5, "1", 0.1, 9, 1)]  # fmt: skip
    buses = [bus(1, "León, N/1 ", 230, 3, 4), bus(2, "B", 230, 1, 4, 20), bus(3, "C", 115, 1, 5),
             bus(4, "D", 13.8, 2, 5), bus(5, "E", 230, 4, 5)]  # fmt: skip
    sections = [
        *[["GENERAL, THRSHZ=0.0001", 'RATING, 1, "RATE1", "Normal"']] * (revision >= 34),
        ["@! I, 'NAME', BASKV"] * (revision >= 34) + buses,
        ["3, '1', 1, 5, 1, 80, 30, 10, 0, 100, -10", "3, '2', 0, 5, 1, 999, 999"],
        *[["2, '1', 1, 0, 20", "2, '2', 0, 0, 99"]] * (revision >= 31),
        [generator(1, 150, 1.02, 1), generator(4, 60, 1.01, 1), generator(4, 99, 1.01, 0)],
        [line(*each) for each in lines],
        *[[]] * (revision >= 34),
        transformers or [two_windings()],
        ["4, 1, 0, 10, 'NI'"], [], [],
        *[[switched(3, 15)]] * (revision < 31),
        [], [], [], [], [], [], [],
        *[[switched(3, 15)]] * (revision >= 31),
    ]  # fmt: skip
    first = f"0, {base} / PSS/E-29.0" if revision == 29 else f"0, {base}, {revision}, 0, 1, 60"
    body = "".join("".join(f"{r}\n" for r in section) + "0 / END\n" for section in sections)
    return f"{first}\nAn analyst's title\n\n{body}Q\n"


def two_windings(codes="1, 1, 1", z="0.002, 0.08, 100", first="1.05, 0", second="1, 0", mag="0, 0"):
    return f"2, 3, 0, 'T1', {codes}, {mag}, 2, 'T', 1\n{z}\n{first}, 0, 150, 1, 1\n{second}"


def three_windings(status=1, z="0, 0.10, 100, 0, 0.16, 100, 0, 0.14, 100", codes="1, 1, 1"):
    windings = "1.05, 0, 0, 200\n1, 0, 0, 150\n1, 0, 30, 50"
    return f"2, 3, 4, '1', {codes}, 0, 0, 2, 'T', {status}\n{z}, 1, 0\n{windings}"


def matpower(*branches, base=100):
    """Each branch is from, to, x, rating, tap and status."""
    rows = (
        f"\t{a} {b} 0.01 {x} 0.04 {mw} 0 0 {tap} 0 {on} -360 360;"
        for a, b, x, mw, tap, on in branches
    )
    return f"""function mpc = grid
% mpc.baseMVA = 1;
mpc.baseMVA = {base};
mpc.bus = [
\t1 3 0 0 0 0 4 1 0 230 1 1.1 0.9; % the slack
\t2 1 80 30 1 20 5 1 0 115 1 1.1 0.9;
];
mpc.gen = [1 50 0 Inf -Inf 1.02 100 1; 1 30 0 9 -9 1.02 100 1; 2 9 0 9 -9 1 100 0];
mpc.branch = [
{chr(10).join(rows)}
];
mpc.bus_name = {{'León 100%'; 'O''Neil'}};
"""
