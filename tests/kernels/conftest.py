import platform

import pytest

from udooc_cli.kernels import _native

ON_ARM = platform.machine() in ("aarch64", "arm64")


@pytest.fixture(params=["portable", "armcrc"] if ON_ARM else ["portable", "avx2", "avx512"])
def cpu(request):
    """Run the test once on each path that this processor has."""
    before = _native.limit_cpu()
    available = _native.limit_cpu(request.param) == request.param
    request.addfinalizer(lambda: _native.limit_cpu(before))
    if not available:
        pytest.skip(f"this processor has no {request.param}")
