"""Moved to `epiderive.files`."""

from epiderive.files import check_writable, write_file

__all__ = ["check_writable", "write_file"]
