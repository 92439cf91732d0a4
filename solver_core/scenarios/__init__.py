"""The lattice of lead-time scenarios, and what a plan costs on it."""
