"""Flowtime and tardiness of sequences, and fronts of them. It knows no algorithm."""
