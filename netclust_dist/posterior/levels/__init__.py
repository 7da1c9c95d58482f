"""Coarser answers from the draws that a run has: modules, the tree of networks, and cuts."""
