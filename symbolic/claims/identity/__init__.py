"""Claims that a printed formula, list of roots or point equals the true one."""
