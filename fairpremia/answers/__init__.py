"""An analyst's questions, answered from a published warehouse: this bank, why, and what if.

The commands, ``fairpremia.connect`` and the report all call these functions. Each takes an open
connection and changes nothing. One that takes ``bank_id`` answers for every bank without it.
"""
