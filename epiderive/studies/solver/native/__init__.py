"""The compiled solver: its C source, its build and its calling convention."""
