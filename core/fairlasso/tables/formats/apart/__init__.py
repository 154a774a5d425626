"""Readers that run in a process of their own.

Calamine and ReadStat are compiled code, which a damaged file can make abort or take all memory.
Here that costs only their process. The data go through pipes, never through a file.
"""

from fairlasso.tables.formats.apart._process import Reader, run_apart

__all__ = ["Reader", "run_apart"]
