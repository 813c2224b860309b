"""Flow diagrams: `grid` gives each state a cell, `layout` fits lines and labels between them, `drawing` inks all."""
