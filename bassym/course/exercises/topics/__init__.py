"""The exercises of each lesson.

A module's `EXERCISES` maps names to functions that work out a `Question`. Users keep copies of the
lessons, so a released name stays, and so does the question that it asks.
"""
