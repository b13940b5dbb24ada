"""Kernels that call user-defined objectives and shops."""
