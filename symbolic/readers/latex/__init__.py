"""LaTeX as authors type it, read by a grammar of our own. No text is passed on to TeX."""
