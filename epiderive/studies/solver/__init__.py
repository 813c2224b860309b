"""From a posed problem to trajectories: compiled or by LSODA, on threads or on a cluster. It loads no sympy."""
