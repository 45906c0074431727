"""The inner loops, compiled by Numba. They know arrays only, check nothing and allocate nothing.

A function `new_x` allocates in Python all that a kernel needs, as a named tuple of arrays. Its field `state`
holds the numbers that change, so that a kernel can stop after any step and go on later. F is total flowtime,
and T total tardiness. None of this is a public interface.
"""
