"""Spreadsheets as people keep them. The flow is files -> grids -> tables -> values -> one draft of an instance."""
