"""Kernels for hybrid flow shops and shops with several calendars, which need dispatching."""
