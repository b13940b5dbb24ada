"""Compiled evaluation, neighbourhood scans and the archive: arrays in, arrays out."""
