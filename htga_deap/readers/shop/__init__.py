"""Reading the setting ``shop``: the flow, parallel machines, calendars and setup times."""
