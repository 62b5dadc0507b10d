"""The output does not depend on which instructions the processor has."""

import pytest

import udooc_cli
from support import records
from support.kinds import echoes
from support.texts import prose
from udooc_cli.kernels import _native

TEXTS = {
    "prose": lambda: prose(1_500_000),
    "log": lambda: records.log(20_000),
    "table": lambda: records.table(20_000),
    "JSON": lambda: records.json_lines(9000),
    "echoes": lambda: echoes(400_000),
}


@pytest.mark.parametrize("level", [1, 6, 7])
@pytest.mark.parametrize("kind", TEXTS)
def test_each_instruction_set_writes_the_same_bytes(request, kind, level):
    before, data, files = _native.limit_cpu(), TEXTS[kind](), {}
    request.addfinalizer(lambda: _native.limit_cpu(before))
    for name in ("portable", "armcrc", "avx2", "avx512"):
        if _native.limit_cpu(name) == name:
            files[name] = udooc_cli.compress(data, level)
            assert udooc_cli.decompress(files[name]) == data
    if len(files) == 1:
        pytest.skip("this processor has only the portable code")
    assert [name for name in files if files[name] != files["portable"]] == []
