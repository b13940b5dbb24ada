"""The sheet names of an exported workbook, shared by the code that writes it and reads it."""

JOBS_SHEET = "Jobs"
OPERATIONS_SHEET = "Timetable"
