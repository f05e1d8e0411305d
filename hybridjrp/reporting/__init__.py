"""Results for people and for scripts: the terminal summary, JSON, CSV, the workbook and the page."""

EXTENSIONS = (".xlsx", ".html", ".csv", ".json")
