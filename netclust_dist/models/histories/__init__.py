"""The data of `msbm`, its search for a start, and its tables."""
