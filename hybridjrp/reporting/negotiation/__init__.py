"""What to ask suppliers for: the terms that cost most, and the prices that would win lost items."""
