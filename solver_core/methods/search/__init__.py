"""Branch and price: the plan DP bounds the worst case, and branching closes the gap."""
