"""Compiled code. It knows arrays only, checks nothing and allocates nothing. Not a public interface."""
