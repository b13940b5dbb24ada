"""The scheduling problem: instances, shops, decoders and objectives. It contains no search."""
