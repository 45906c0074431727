"""How code gets compiled: the compiler's options, its cache, pointers, vectors and random numbers."""
