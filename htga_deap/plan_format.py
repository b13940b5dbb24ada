"""The names of the sheets in an exported plan, which its writer and its reader share."""

JOBS_SHEET = "Jobs"
OPERATIONS_SHEET = "Timetable"
