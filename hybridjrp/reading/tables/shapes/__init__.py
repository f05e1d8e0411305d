"""Tables that spread suppliers, price breaks or periods across their columns, seen as several ordinary ones."""
