"""A pytest plugin for slow emulation: of each test's cases, keep the middle one at each CPU level.

The tests of checksums keep all of theirs, since that code is the part that differs on ARM.
"""

from collections import defaultdict

import pytest


# After -k has had its say.
@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    cases = defaultdict(list)
    for item in items:
        cpu = item.callspec.params.get("cpu") if hasattr(item, "callspec") else None
        cases[item.path, item.originalname, cpu].append(item)
    kept = {each[len(each) // 2] for each in cases.values()}
    kept.update(item for item in items if item.path.name == "test_checksums.py")
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = [item for item in items if item in kept]
