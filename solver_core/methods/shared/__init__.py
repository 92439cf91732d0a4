"""What all solvers work with: the objective, the grid of quantities, the incumbent and the clock."""
