"""Plain text for the terminal. Formulas are in the grammar of model files."""
