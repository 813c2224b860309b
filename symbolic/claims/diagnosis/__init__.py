"""What is wrong with a formula that fails: a repair, the cases in which it is right, the size of its error."""
