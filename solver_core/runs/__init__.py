"""The weekly run: from three exports to instances, and from their plans to today's actions."""
