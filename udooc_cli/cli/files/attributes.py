"""Giving an output its source's owner, mode, ACL, extended attributes and times.

A file system may refuse any step, with any error. The output then goes without, and its mode is
narrowed so that nobody can do more with it than with the source.
"""

from __future__ import annotations

import errno
import os
import stat

from udooc_cli.cli.files import attempt

# Linux keeps an ACL as a version of 4 bytes, then entries of a tag (2), rights (2) and an id (4).
_ACL, _DEFAULT_ACL = "system.posix_acl_access", "system.posix_acl_default"
_OWNER, _NAMED_USER, _OWNING_GROUP, _NAMED_GROUP, _MASK, _OTHERS = 1, 2, 4, 8, 16, 32
# These vouch for the source's bytes, or grant rights to the program that it is.
_NOT_COPIED = (_ACL, "security.ima", "security.evm", "security.capability")


def apply_new_mode(fd: int, folder: str, target: str) -> None:
    """For an output with no source to take after: no wider than a shell's `>` would leave it.

    `fd` was created in `folder` with mode 0600, and is to be named `target`.
    """
    mode = _mode_from_default_acl(folder)
    if mode is None:
        umask = os.umask(0o077)
        os.umask(umask)
        mode = 0o666 & ~umask
    # `>` keeps the mode of a file that exists.
    if os.path.isfile(target):
        mode &= os.stat(target).st_mode | stat.S_IRWXU
    attempt(os.fchmod, fd, mode)


def _mode_from_default_acl(folder: str) -> int | None:
    """A folder's default ACL takes the place of the umask. A new file has inherited its entries."""
    try:
        acl = _acl_of(folder, _DEFAULT_ACL) if hasattr(os, "getxattr") else None
    except OSError:
        return 0o600
    if not acl:
        return None
    rights = dict(zip(acl[4::8], acl[6::8], strict=True))
    group = rights.get(_MASK, rights[_OWNING_GROUP])
    return 0o666 & _with_rights(rights[_OWNER] << 6, group, rights[_OTHERS])


def copy_attributes(fd: int, like: os.stat_result, source_fd: int | None, mtime_ns: int) -> None:
    """`fd` is a file that only its owner can use. With no `source_fd`, only `like` is known."""
    mode = stat.S_IMODE(like.st_mode)
    same_group = attempt(os.fchown, fd, -1, like.st_gid)
    if source_fd is not None and hasattr(os, "listxattr"):
        attempt(_copy_extended, source_fd, fd)
        mode = _copy_acl(source_fd, fd, mode, same_group)
    if not same_group:
        # The old group's members now count as everyone, and anyone may be in the new group.
        both = mode >> 3 & mode & 7
        mode = _with_rights(mode, both, both) & ~stat.S_ISGID
    attempt(os.utime, fd, ns=(like.st_atime_ns, mtime_ns))
    if not attempt(os.fchown, fd, like.st_uid, -1):
        mode &= ~stat.S_ISUID
    attempt(os.fchmod, fd, mode)


def _copy_extended(source_fd: int, fd: int) -> None:
    def copy(name: str) -> None:
        os.setxattr(fd, name, os.getxattr(source_fd, name))

    for name in os.listxattr(source_fd):
        if name not in _NOT_COPIED:
            attempt(copy, name)


def _copy_acl(source_fd: int, fd: int, mode: int, same_group: bool) -> int:
    """Returns the mode that is then safe."""
    try:
        acl = _acl_of(source_fd)
        if acl and same_group and attempt(os.setxattr, fd, _ACL, acl):
            return mode
        # One inherited from the folder would come alive with the mode's group bits.
        if _acl_of(fd):
            os.removexattr(fd, _ACL)
    except OSError:
        return _with_rights(mode, 0, 0)
    return _mode_without_acl(mode, acl) if acl else mode


def _acl_of(file: int | str, kind: str = _ACL) -> bytes | None:
    try:
        return os.getxattr(file, kind)
    except OSError as error:
        if error.errno in (errno.ENODATA, errno.ENOTSUP, errno.ENOSYS):
            return None
        raise


def _mode_without_acl(mode: int, acl: bytes) -> int:
    """Under an ACL the mode's group bits are only a mask, and an entry can take rights away."""
    mask = group = mode >> 3 & 7
    others = mode & 7
    for tag, rights in zip(acl[4::8], acl[6::8], strict=True):
        if tag in (_OWNING_GROUP, _NAMED_USER):
            group &= rights
        if tag in (_NAMED_USER, _NAMED_GROUP):
            others &= rights & mask
    return _with_rights(mode, group, others)


def _with_rights(mode: int, group: int, others: int) -> int:
    return mode & ~0o77 | group << 3 | others
