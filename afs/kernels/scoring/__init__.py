"""Flowtime and tardiness of sequences, and fronts of them. Nothing here knows an algorithm."""
