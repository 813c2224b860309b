"""What a report says of each claim."""
