"""Numbers measured on solutions: peaks, final values and totals."""
