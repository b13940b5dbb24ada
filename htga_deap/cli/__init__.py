"""The commands htga, htga-plan, htga-report and htga-paper."""
