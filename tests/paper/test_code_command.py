import json

import pytest

from udooc_cli.cli.commands.code import code
from udooc_cli.cli.messages import Failure
from udooc_cli.code import Code, digraph_dot, tree_dot


def test_overview(udz):
    text = udz("code", "010").stdout.decode()
    assert "1 - 2z + z^2 - z^3" in text
    assert "c(n) = 2c(n-1) - c(n-2) + c(n-3) for n > 3" in text
    assert "010 101" in text
    assert "   1  null\n" in text and "  15  1111\n" in text


@pytest.mark.parametrize("arguments", [["0" * 16], ["--classes", "13"]])
def test_long_uws_fit_80_columns(udz, arguments):
    assert 40 < max(map(len, udz("code", *arguments).stdout.decode().splitlines())) <= 80


def test_all_modes_make_one_json_object(udz):
    modes = "-n 5 --encode 4 --decode 1111 --decode null --split 00100110010100111100"
    modes += " --digraph --tree --depth 2 --classes 3"
    report = json.loads(udz("code", "00", *modes.split(), "--json").stdout)
    assert report["codewords"] == ["", "1", "11", "101", "111"]
    assert report["counts"][:7] == [1, 1, 1, 2, 3, 5, 8] and len(report["counts"]) >= 16
    assert report["avoiding_counts"][:5] == [1, 2, 3, 5, 8]
    assert report["growth_rate"] == pytest.approx((1 + 5**0.5) / 2)
    assert report["encoded"] == [{"rank": 4, "codeword": "101"}]
    assert [pair["rank"] for pair in report["decoded"]] == [8, 1]
    assert [pair["codeword"] for pair in report["split"]] == ["1", "11", "101", "1111"]
    assert report["digraph"] == digraph_dot(Code("00"))
    assert report["tree"] == tree_dot(Code("00"), 2)
    assert [len(entry["uws"]) for entry in report["classes"]["exact"]] == [2, 2, 4]


def test_graphviz_text_stands_alone(udz):
    assert udz("code", "010", "--tree").stdout.decode() == tree_dot(Code("010"))


def test_the_largest_rank_comes_back(udz):
    rank = "9" * 4000
    codeword = udz("code", "0010", "--encode", rank).stdout.decode().split()[-1]
    assert udz("code", "0010", "--decode", codeword).stdout.decode().split()[-2] == rank


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ({"uw": None}, 2, "name a unique word"),
        ({"count": 10_001}, 2, "0 to 10000"),
        ({"encode": ["0"]}, 2, "start at 1"),
        ({"encode": ["9" * 5000]}, 2, "4000 digits"),
        ({"uw": "01", "encode": ["9" * 30]}, 2, "65,536 bits"),
        ({"decode": ["12"]}, 2, "0 and 1"),
        ({"decode": ["10"]}, 1, "not a codeword"),
        ({"decode": ["1" * 60_000]}, 1, "4000 digits"),
        ({"split": "001"}, 1, "start and end"),
        ({"tree": True, "depth": 99}, 2, "0 to 16"),
        ({"tree": True, "digraph": True}, 2, "only output"),
        ({"depth": 3}, 2, "needs --tree"),
        ({"classes": 17}, 2, "2 to 16"),
    ],
)
def test_refusals_are_short(options, status, cause):
    with pytest.raises(Failure, match=cause) as refusal:
        code(**{"uw": "00", **options})
    assert refusal.value.status == status and len(str(refusal.value)) < 100


def test_a_bad_uw_is_refused_in_one_line(udz):
    result = udz("code", "0\n2")
    (line,) = result.stderr.decode().splitlines()
    assert (result.returncode, result.stdout) == (2, b"") and "2 to 16 bits" in line
