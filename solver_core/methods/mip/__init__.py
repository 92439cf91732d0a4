"""Mixed-integer models on SCIP."""
