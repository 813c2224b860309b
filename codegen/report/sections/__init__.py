"""What a report says of a model: one module for each section."""
