"""Lead times from a history of orders and their receipts."""
