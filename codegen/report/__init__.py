"""What a report says, in no particular format. `codegen.latex` renders it."""

from codegen.report.outline import describe

__all__ = ["describe"]
