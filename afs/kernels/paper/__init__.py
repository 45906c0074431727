"""The inner loops of the paper's algorithms: MOPE, NSGA-II, iterated greedy and GRASP."""
