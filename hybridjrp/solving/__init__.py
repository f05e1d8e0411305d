"""From an instance to a result. `algorithms` says what each algorithm runs, and `tuning` holds the constants."""
