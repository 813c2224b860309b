"""What a user gives a study, read and checked: the model, formulas, values and ranges."""
