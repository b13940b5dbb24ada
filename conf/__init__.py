"""The Hydra configs: one folder a slot, one YAML file an option."""
