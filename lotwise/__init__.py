"""Order plans with proven cost bounds when the supplier may deliver early or late."""
