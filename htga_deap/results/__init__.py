"""What a run stores: its result and its checkpoint, in every released format."""
