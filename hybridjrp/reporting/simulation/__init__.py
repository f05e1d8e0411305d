"""Every view of a simulation."""
