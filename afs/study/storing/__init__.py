"""Keeps finished runs and best-known fronts in a folder. It knows no notebook."""
