"""Every change to a comparison. Pages, the API and the examples all call these functions.

Each takes the user first, checks under a lock that the user may act, and writes one audit entry.
"""
