"""The inner loops of our searches: beams, annealing, tours, and branch and bound."""
