"""What a buyer knows and does, the rules for both, and the one cost function."""
