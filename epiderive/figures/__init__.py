"""A report's studies: `run` does them on generated code, and `plot` and `diagram` draw."""
