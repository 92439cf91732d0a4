"""Demand sheets: rows of items, periods or dates, and quantities."""
