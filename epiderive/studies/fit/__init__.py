"""Fit a model to data. `driver.fit` names the stages."""
