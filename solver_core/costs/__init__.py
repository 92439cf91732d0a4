"""What orders and stock cost. Every solver, the evaluation and the reports draw on these definitions."""
