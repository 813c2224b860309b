"""Models, quantities, verdicts and tables as Markdown with mathematics, which is what Jupyter displays."""

from codegen.markdown.formulas import model, quantity
from codegen.markdown.tables import table
from codegen.markdown.verdicts import verdict

__all__ = ["model", "quantity", "table", "verdict"]
