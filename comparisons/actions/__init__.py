"""Every change to a comparison. Pages, the API and the examples all call these functions.

Each takes the user first, checks under a lock that the user may act, and writes one audit entry.
"""

from documents.moved import keep_old_names

keep_old_names(__name__)
