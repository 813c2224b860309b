"""A report's studies: `run` does them on generated code, and `drawing` makes their figures."""
