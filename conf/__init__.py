"""The Hydra configs, with a folder for each slot and a YAML file for each option."""
