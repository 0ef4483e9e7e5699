"""Each example against its known answer.

Sizes stay below that of a quantile table, which would double the compile time.
"""
