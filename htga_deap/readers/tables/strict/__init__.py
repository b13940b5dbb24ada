"""The strict reader, which reads a table as it is declared and imports nothing from inference."""
