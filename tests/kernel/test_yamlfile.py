"""YAML and --set as people type them and as Windows saves them."""

import pytest
from click.testing import CliRunner

import merrules
from merrules.bundles.choose import choose
from merrules.bundles.loading import read_yaml
from merrules.cli import main
from merrules.kernel.bundle import yamlfile
from merrules.kernel.errors import InputError

PROPOSAL = """\
format: 1
id: LOWER-CAPACITY
title: Reducción al 90%
version: 1.10
status: proposal
amends: CRIE-46-2015
parameters:
  capacity.transfer_share: {value: 0.9}
"""
SHARE, DAY = "capacity.transfer_share", "2025-01-15"


def share(**options):
    selection = choose(DAY, **options)
    return selection(selection.on).parameters[SHARE].value


def saved(folder, text, encoding="utf-8"):
    (folder / "proposal.yaml").write_bytes(text.encode(encoding))
    return folder / "proposal.yaml"


def test_only_plain_numbers_and_truth_values_are_interpreted():
    document = yamlfile.parse("[1e-3, no, 010, 1.10, 2025-31-01, true, .nan, 1:30, '7']", "f")
    assert document.data == [0.001, "no", 10, 1.1, "2025-31-01", True, ".nan", "1:30", "7"]
    assert document.text(3) == "1.10"


@pytest.mark.parametrize(
    ("text", "value"), [("1e-3", 0.001), ("80%", 0.8), ("80 %", 0.8), ("010%", 0.1), ("0.10", 0.1)]
)
def test_a_share_means_the_same_in_yaml_and_in_set(tmp_path, text, value):
    assert share(overrides={SHARE: text}) == value
    assert share(asked=saved(tmp_path, PROPOSAL.replace("0.9", text))) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("no", "'no' is not a finite number"),
        ("010", "010 is out of bounds"),
        (".nan", "not a finite"),
    ],
)
def test_a_bad_share_is_refused_alike_in_yaml_and_in_set(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        share(overrides={SHARE: text})
    with pytest.raises(InputError, match=f"yaml:8: .*{message}"):
        share(asked=saved(tmp_path, PROPOSAL.replace("0.9", text)))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_a_bundle_saved_by_a_windows_editor(tmp_path, encoding, newline):
    text = PROPOSAL.replace(" ", "\xa0").replace("\n", newline) + "\x1a"
    (bundle,) = choose(asked=saved(tmp_path, text, encoding)).asked
    assert (bundle.version, bundle.document.data["title"]) == ("1.10", "Reducción al 90%")
    assert bundle.document.line("parameters", SHARE) == 8


def test_an_impossible_date_and_a_key_given_twice_are_placed(tmp_path):
    text = PROPOSAL.replace("{value: 0.9}", "{value: 0.9, value: 0.8}")
    assert "'value' is given twice" in merrules.validate(saved(tmp_path, text))["message"][0]
    text = PROPOSAL.replace("{value: 0.9}", "{values: [{value: 0.9, from: 2025-31-01}]}")
    (_, line, message), *_ = merrules.validate(saved(tmp_path, text)).rows()
    assert (line, "2025-31-01" in message) == (8, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--on", "2025-31-01"], "'2025-31-01' is not a date"),
        (["--set", f"{SHARE}=0.9", "--set", f"{SHARE}=0.8"], "is given twice"),
    ],
)
def test_the_same_faults_on_the_command_line(tmp_path, options, message):
    result = CliRunner().invoke(main, ["run", "auction", str(tmp_path), *options])
    assert (result.exit_code, message in result.output) == (2, True)


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{k}: &a{k} [{f'*a{k - 1}, ' * 9}]\n" for k in range(1, 12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("#" * 2_000_001, "over the limit of 2,000,000 bytes"),
        ("[" * 100_000, "limit of 30 levels"),
        ("&a [*a]", "limit of 30 levels"),
        (LAUGHS, "limit of 100,000 values"),
        ("a:\n\tb: 1", "Indent with spaces, not tabs"),
    ],
    ids=range(5),
)
def test_limits_and_tabs(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_yaml(saved(tmp_path, text))


def test_very_long_scalars():
    assert yamlfile.parse("0" * 5000 + "1", "f").data == 1
    assert yamlfile.parse("1" * 500_000 + "x", "f").data.endswith("1x")
