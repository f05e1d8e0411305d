"""From the cells of a column to numbers, dates, durations and units."""
