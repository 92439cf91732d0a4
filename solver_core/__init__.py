"""Lot sizing under lead-time uncertainty."""
