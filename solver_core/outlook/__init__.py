"""What a plan means for a buyer: its service, its likely stock, and what late deliveries do to it."""
