"""From the words of a header to the field that its column holds."""
