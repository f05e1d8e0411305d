"""What all the tables say, put together by item and supplier."""
