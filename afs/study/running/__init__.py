"""Performs runs, here or on a cluster. It knows no folder."""
