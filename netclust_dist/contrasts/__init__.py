"""Whether, and where, groups of networks differ: permutation tests of a linear model."""
