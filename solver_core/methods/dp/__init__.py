"""The plan DP: exact for any objective that splits by the number of orders arrived."""
