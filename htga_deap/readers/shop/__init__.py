"""From the setting ``shop`` to an instance in that shop."""
