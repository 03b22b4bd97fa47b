from math import inf

import pytest

from fuzzyinv.batch.parameter_text import read_parameter


@pytest.mark.parametrize(
    ("default", "text", "meant"),
    [
        (False, "no", False),
        (True, "FALSE", False),
        (False, "1", True),
        (3, "4.0", 4),
        (3, "007", 7),
        (3, "12345678901234567891", 12345678901234567891),
        (0.5, "12E3", 12000.0),
        (0.5, "inf", inf),
        (0.5, "1~2~3", "1~2~3"),
        ("1~2~3", "2.5", 2.5),
        ("~/data", "12", "12"),
        ("a", "None", "None"),
        (None, "00123", "00123"),
        (None, "NA", "NA"),
        (None, "1_000", "1_000"),
        (None, "0x1F", "0x1F"),
        (None, "2026-01-05", "2026-01-05"),
        (None, "'12E3'", "12E3"),
        (None, "0", 0),
        (None, "1", 1),
        (None, "-0.5", -0.5),
        (None, "1e-3", 0.001),
        (None, "1e6", 1e6),
        (None, "TRUE", True),
        (None, "None", None),
        (None, "(1, 2)", (1, 2)),
        ({}, "{1: 6.0, (2, 3): inf}", {1: 6.0, (2, 3): inf}),
        ({}, '{"a": true}', {"a": True}),
        ((1, 2), "[3, 4]", (3, 4)),
        ([1], "(3, 'inf')", [3, "inf"]),
    ],
)
def test_a_value_arrives_as_it_was_meant(default, text, meant):
    assert repr(read_parameter("x", text, default)) == repr(meant)


@pytest.mark.parametrize(
    ("default", "texts"),
    [
        (False, ["maybe", "2"]),
        (1, ["nan", "True", "1_0", "0,5", "[1]", "3~2~1", "~"]),
        (None, ["12E3", "12e3", "no", "0,5", "+49", "nan", "[a]", "{[1]: 2}"]),
        ([1], ["5", "1, 5", "{1: 2}", "[1, 2", "[007]"]),
        ({1: 2}, ["[1, 2]"]),
    ],
)
def test_a_value_that_does_not_suit_or_may_mean_two_things_is_refused(default, texts):
    for text in texts:
        with pytest.raises(ValueError, match="^x is "):
            read_parameter("x", text, default)
