"""Presenting results: terminal text, CSV files, workbooks, figures and the HTML report."""
