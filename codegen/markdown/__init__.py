"""Models, quantities and verdicts as Markdown with mathematics, which is what Jupyter displays."""

from codegen.markdown.pages import model, quantity, verdict

__all__ = ["model", "quantity", "verdict"]
