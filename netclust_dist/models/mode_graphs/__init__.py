"""The data of `cer`, and the posterior of a mode graph: without weights, and with."""
