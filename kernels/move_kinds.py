"""The Metropolis–Hastings moves that a trace counts. A move's column is its place in its list.

Stored runs have these columns, so a new move goes last.
"""

COMMUNITY_SPLIT_MERGE = ("community_split", "community_merge")  # of `hsbm`
COMMUNITY_MOVES = (*COMMUNITY_SPLIT_MERGE, "rescan")  # of `dpsbm` and `bcdc`
MIXTURE_MOVES = ("cluster_split", "cluster_merge")  # of `cer`
NESTED_MOVES = (*COMMUNITY_MOVES, "network", "swap", *MIXTURE_MOVES)  # of `nsbm`
HISTORY_MOVES = (*COMMUNITY_SPLIT_MERGE, "renaming", *MIXTURE_MOVES)  # of `msbm`

COMMUNITY_SPLIT = NESTED_MOVES.index("community_split")
COMMUNITY_MERGE = NESTED_MOVES.index("community_merge")
RESCAN = NESTED_MOVES.index("rescan")
NETWORK_JUMP = NESTED_MOVES.index("network")
LABEL_SWAP = NESTED_MOVES.index("swap")
CLUSTER_SPLIT = NESTED_MOVES.index("cluster_split")
CLUSTER_MERGE = NESTED_MOVES.index("cluster_merge")
MIXTURE_SPLIT = MIXTURE_MOVES.index("cluster_split")
MIXTURE_MERGE = MIXTURE_MOVES.index("cluster_merge")
RENAMING = HISTORY_MOVES.index("renaming")
REGIME_SPLIT = HISTORY_MOVES.index("cluster_split")
REGIME_MERGE = HISTORY_MOVES.index("cluster_merge")
