"""Results for people and scripts."""
