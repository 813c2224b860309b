"""The result file: a report's values and verdicts as JSON, for programs."""

from codegen.results.file import of_model, result_file

__all__ = ["of_model", "result_file"]
