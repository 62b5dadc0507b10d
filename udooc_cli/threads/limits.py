"""How many cores and how much memory this process may use."""

from __future__ import annotations

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

UNLIMITED = 1 << 62


class ControlGroups:
    """The tightest limits of a process's Linux cgroups, version 1 or 2, and of their parents."""

    def __init__(self, root: str = "") -> None:
        self._root = root
        self._memberships = [
            line.split(":", 2) for line in _text(f"{root}/proc/self/cgroup").splitlines()
        ]
        self.cores = min(self._quotas(), default=UNLIMITED)
        self.memory = min(self._memory_limits(), default=UNLIMITED)

    def _quotas(self) -> Iterator[int]:
        pairs = [_numbers(f"{folder}/cpu.max") for folder in self._folders("")]
        for folder in self._folders("cpu"):
            if quota := _numbers(f"{folder}/cpu.cfs_quota_us"):
                pairs.append(quota + _numbers(f"{folder}/cpu.cfs_period_us"))
        return (-(-pair[0] // pair[1]) for pair in pairs if len(pair) == 2)

    def _memory_limits(self) -> Iterator[int]:
        for folder in self._folders(""):
            yield from _numbers(f"{folder}/memory.max") + _numbers(f"{folder}/memory.high")
        for folder in self._folders("memory"):
            yield from _numbers(f"{folder}/memory.limit_in_bytes")

    def _folders(self, controller: str) -> Iterator[str]:
        """Version 2 names no controller. A container may see its own group as the top one."""
        for entry in self._memberships:
            if len(entry) == 3 and controller in entry[1].split(","):
                steps = entry[2].rstrip("/").split("/")
                for depth in range(1, len(steps) + 1):
                    yield f"{self._root}/sys/fs/cgroup/{controller}{'/'.join(steps[:depth])}"


def _text(path: str) -> str:
    try:
        with open(path, "rb", buffering=0) as file:
            return os.fsdecode(file.read())
    except OSError:
        return ""


def _numbers(path: str) -> list[int]:
    """Leaves out "max" and -1, which mean no limit."""
    return [int(word) for word in _text(path).split() if word.isdecimal() and int(word)]


_control_groups: ControlGroups | None = None


def control_groups() -> ControlGroups:
    global _control_groups
    _control_groups = _control_groups or ControlGroups()
    return _control_groups


def usable_cores() -> int:
    stated = str(sys._xoptions.get("cpu_count") or os.environ.get("PYTHON_CPU_COUNT", ""))
    if stated.isdecimal() and int(stated):
        return int(stated)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, control_groups().cores)


def address_space() -> int:
    """What `ulimit -v` and `ulimit -d` allow."""
    try:
        import resource
    except ImportError:
        return UNLIMITED
    limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min([limit for limit in limits if limit != resource.RLIM_INFINITY], default=UNLIMITED)
