"""The Gantt chart: its layout, which the report page shares, and its drawing with Matplotlib."""
