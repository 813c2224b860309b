"""One formula in LaTeX. Nothing is passed to TeX, and what could be read in two ways is refused."""
