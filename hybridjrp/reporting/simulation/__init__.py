"""Every view of a simulation."""

EXTENSIONS = (".html", ".csv", ".json")
